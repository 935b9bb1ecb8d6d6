"""GPIO pins through gpiozero, with the polarity of the scenario."""

from contextlib import ExitStack
from importlib import import_module
from typing import Any

from mws_core import InputError
from mws_core.model.drivers.payload_settings import InputPin, OutputPin, Wired
from mws_executor.payloads.gpio.real_pins import real_factory


class Output:
    """An output pin, from `Pins.output`. It is off from the moment it is opened; `on` is what it was last set to."""

    def __init__(self, device: Any) -> None:
        self._device = device
        self.on = False

    def set(self, on: bool) -> None:
        """Switch on or off. The pin's `active` setting says which level is on."""
        self._device.value = on
        self.on = on


class Input:
    """An input pin, from `Pins.input`."""

    def __init__(self, device: Any, active_high: bool) -> None:
        self._device = device
        self._active_high = active_high

    @property
    def active(self) -> bool:
        """Whether the pin is now at the level that its `active` setting names. It is not debounced."""
        # gpiozero ties polarity to the pull, which rules out a normally closed contact, so read the level itself.
        return bool(self._device.pin.state) == self._active_high


class Pins:
    """Opens the pins of one payload, and closes them together. Get one from `open_pins`.

    `factory` is a gpiozero pin factory. If a pin cannot be opened, the others are closed and InputError is raised.
    """

    def __init__(self, factory: Any) -> None:
        self._factory = factory
        self._opened = ExitStack()

    def output(self, setting: OutputPin) -> Output:
        """Open the output that `setting` describes, switched off."""
        return Output(self._open("OutputDevice", setting.pin, active_high=setting.active == "high"))

    def input(self, setting: InputPin, mock_active: bool = False) -> Input:
        """Open the input that `setting` describes. A mock pin starts inactive, unless `mock_active`."""
        high = setting.active == "high"
        if setting.bias == "none":
            device = self._open("InputDevice", setting.pin, pull_up=None, active_state=high)
        else:
            device = self._open("InputDevice", setting.pin, pull_up=setting.bias == "up")
        if isinstance(self._factory, import_module("gpiozero.pins.mock").MockFactory):
            if high == mock_active:
                device.pin.drive_high()
            else:
                device.pin.drive_low()
        return Input(device, high)

    def close(self) -> None:
        """Release every pin that was opened here."""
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
    """Return the real or mock pins that `settings.pins` names. Raises InputError if they are not to be had.

    No other kind is tried, whereas gpiozero's own search would fall back from one library to the next.
    """
    try:
        import_module("gpiozero")
    except ImportError as error:
        raise InputError(f"GPIO pins need gpiozero ({error}); run `pip install gpiozero`") from error
    if settings.pins == "mock":
        from mws_executor.payloads.gpio.mock_pins import mock_factory

        return Pins(mock_factory(settings.mock_folder))
    return Pins(real_factory(settings.pins, settings.chip))
