"""GPIO pins through gpiozero, with the polarity of the scenario."""

from contextlib import ExitStack
from importlib import import_module
from typing import Any

from mws_core import InputError
from mws_core.drivers.payload_settings import InputPin, OutputPin, Wired
from mws_executor.payloads.gpio.real_pins import real_factory


class Output:
    """A pin that is off from the moment it is opened."""

    def __init__(self, device: Any) -> None:
        self._device = device
        self.on = False

    def set(self, on: bool) -> None:
        self._device.value = on
        self.on = on


class Input:
    def __init__(self, device: Any, active_high: bool) -> None:
        self._device = device
        self._active_high = active_high

    @property
    def active(self) -> bool:
        # gpiozero ties polarity to the pull, which rules out a normally closed contact, so read the level itself.
        return bool(self._device.pin.state) == self._active_high


class Pins:
    """The pins of one payload. `factory` is a gpiozero pin factory."""

    def __init__(self, factory: Any) -> None:
        self._factory = factory
        self._opened = ExitStack()

    def output(self, setting: OutputPin) -> Output:
        return Output(self._open("OutputDevice", setting.pin, active_high=setting.active == "high"))

    def input(self, setting: InputPin, mock_active: bool = False) -> Input:
        """Open an input. A mock pin starts at rest, which is inactive unless `mock_active`."""
        high = setting.active == "high"
        pull = {"pull_up": None, "active_state": high} if setting.bias == "none" else {"pull_up": setting.bias == "up"}
        device = self._open("InputDevice", setting.pin, **pull)
        if isinstance(self._factory, import_module("gpiozero.pins.mock").MockFactory):
            (device.pin.drive_high if high == mock_active else device.pin.drive_low)()
        return Input(device, high)

    def close(self) -> None:
        self._opened.close()

    def _open(self, kind: str, number: int, **options: object) -> Any:
        try:
            device = getattr(import_module("gpiozero"), kind)(number, pin_factory=self._factory, **options)
        except Exception as error:  # Each pin library raises errors of its own.
            self.close()
            raise InputError(f"cannot open GPIO{number}: {error}") from error
        self._opened.callback(device.close)
        return device


def open_pins(settings: Wired) -> Pins:
    """The pins that `settings` asks for, and no others: gpiozero's own search would fall back from one to the next."""
    try:
        import_module("gpiozero")
    except ImportError as error:
        raise InputError(f"GPIO pins need gpiozero ({error}); run `pip install gpiozero`") from error
    if settings.pins == "mock":
        from mws_executor.payloads.gpio.mock_pins import mock_factory

        return Pins(mock_factory(settings.mock_folder))
    return Pins(real_factory(settings.pins, settings.chip))
