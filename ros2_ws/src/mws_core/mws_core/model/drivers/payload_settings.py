"""How a robot's machines and hand-overs are driven."""

import re
from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, get_args
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field, field_validator, model_validator

from mws_core.fields import Model, Name, PositiveSeconds
from mws_core.model.drivers.general_payload_settings import CommandSettings, RosActionSettings, RosServiceSettings
from mws_core.model.drivers.plugins import PluginGroup
from mws_core.model.jobs import Job, Process
from mws_core.text.quantities import parse_duration

Level = Literal["high", "low"]
_PULLED_UP_ON_THE_BOARD = (2, 3)
_LAST_ON_THE_HEADER = 27
_DURATION = BeforeValidator(parse_duration)


def _pin_number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("a pin is a GPIO number, such as 17 or GPIO17")
    if isinstance(value, str):
        return value.upper().removeprefix("GPIO").removeprefix("BCM")
    return value


def _chip_number(value: object) -> object:
    """A chip may be written as 4, gpiochip4 or /dev/gpiochip4. Any other text is a label."""
    if isinstance(value, bool):
        raise ValueError("a chip is a label, such as pinctrl-rp1, or a device, such as /dev/gpiochip4")
    if not isinstance(value, str):
        return value
    match = re.fullmatch(r"(?:(?:/dev/)?gpiochip)?([0-9]{1,4})", value.strip())
    return int(match[1]) if match else value


class Pin(Model):
    """A GPIO pin on the header of a Raspberry Pi."""

    pin: Annotated[
        int,
        Field(ge=0, description="The GPIO (BCM) number.", json_schema_extra={"maximum": _LAST_ON_THE_HEADER}),
        BeforeValidator(_pin_number),
    ]

    @field_validator("pin")
    @classmethod
    def _is_on_the_header(cls, pin: int) -> int:
        if pin > _LAST_ON_THE_HEADER:
            advice = "give the GPIO (BCM) number, not the pin's position"
            raise ValueError(f"the header has GPIO0 to GPIO{_LAST_ON_THE_HEADER}, and no GPIO{pin}; {advice}")
        return pin


class OutputPin(Pin):
    """A GPIO pin that switches something, such as a relay."""

    active: Level = Field("high", description="The level that switches the load on.")

    @model_validator(mode="after")
    def _rests_off(self) -> "OutputPin":
        if self.active == "high" and self.pin in _PULLED_UP_ON_THE_BOARD:
            raise ValueError(f"the board pulls GPIO{self.pin} high, so its load would be on at rest; use another pin")
        return self


class InputPin(Pin):
    """A GPIO pin that reads a switch or a signal."""

    active: Level = Field("low", description="The level that means yes.")
    pull: Literal["up", "down", "none"] | None = Field(None, description="By default, away from the active level.")

    @property
    def bias(self) -> Literal["up", "down", "none"]:
        """The pull resistor to set: `pull`, or by default the one that rests the pin at its inactive level."""
        if self.pull:
            return self.pull
        return "up" if self.active == "low" else "down"

    @model_validator(mode="after")
    def _can_be_pulled(self) -> "InputPin":
        if self.bias != "up" and self.pin in _PULLED_UP_ON_THE_BOARD:
            raise ValueError(f"the board pulls GPIO{self.pin} up, whatever is set; say `pull: up`, or use another pin")
        return self


def _spelled_out(value: object) -> object:
    """Read a bare `17` or `GPIO17` as `{pin: ...}`."""
    return {"pin": value} if isinstance(value, int | str) else value


Output = Annotated[OutputPin, BeforeValidator(_spelled_out, json_schema_input_type=OutputPin | int | str)]
Input = Annotated[InputPin, BeforeValidator(_spelled_out, json_schema_input_type=InputPin | int | str)]


class Wired(Model):
    """The settings of anything on GPIO pins."""

    pins: Literal["lgpio", "rpigpio", "mock"] = Field("lgpio", description="The library behind gpiozero.")
    chip: Annotated[int | str | None, BeforeValidator(_chip_number)] = Field(
        None, description="The GPIO chip's label or device. By default the one with the label of a Pi's header."
    )
    mock_folder: Path | None = Field(None, description="With mock pins: an absolute folder with a file for each pin.")

    @property
    def wiring(self) -> dict[str, Pin]:
        """The pins in use, by the name of their setting."""
        return {name: value for name, value in self if isinstance(value, Pin)}

    @model_validator(mode="after")
    def _is_wired_once(self) -> "Wired":
        if self.mock_folder is not None:
            if self.pins != "mock":
                raise ValueError("`mock_folder` needs `pins: mock`")
            if not self.mock_folder.is_absolute():
                raise ValueError(f'`mock_folder` must be an absolute path, not "{self.mock_folder}"')
        _check_distinct(self.wiring)
        return self


class SimulatedSettings(Model):
    """A machine whose steps only take their time."""

    type: Literal["simulated"]


class ConfirmSettings(Model):
    """A person does each step, and says when it is done. The step's `duration` is the estimate."""

    type: Literal["confirm"]


class MicrowaveSettings(Wired):
    """An oven behind a relay."""

    type: Literal["microwave"]
    relay: Output
    door_closed: Input
    keep_alive: Output | None = Field(None, description="Toggles while heating, for a watchdog in hardware.")
    done: Input | None = Field(None, description="Ends a step before its duration.")
    fault: Input | None = None
    max_time: Annotated[float, Field(gt=0, le=3600, allow_inf_nan=False), _DURATION] = Field(
        600, description="The most seconds that a step may heat."
    )
    door_timeout: PositiveSeconds = Field(600, description="A door left open for this many seconds fails the step.")
    stall_time: Annotated[float, Field(ge=0.5, le=10, allow_inf_nan=False), _DURATION] = Field(
        2, description="The relay drops when the executor has hung for this many seconds."
    )

    @field_validator("door_closed")
    @classmethod
    def _fails_open(cls, door: InputPin) -> InputPin:
        if (door.active, door.bias) in (("low", "down"), ("high", "up")):
            raise ValueError("with this `pull`, a broken wire would read as a closed door; leave `pull` out")
        return door


class PinPrinterSettings(Wired):
    """A printer, or any machine, that runs one cycle for each pulse on a pin."""

    type: Literal["pin_printer"]
    start: Output
    busy: Input | None = Field(None, description="Active for the whole cycle. Without it, a step takes its duration.")
    fault: Input | None = None
    pulse: Annotated[float, Field(ge=0.02, le=10, allow_inf_nan=False), _DURATION] = Field(
        0.2, description="Seconds for which `start` is active."
    )
    start_timeout: PositiveSeconds = Field(10, description="Seconds from the pulse for `busy` to answer.")
    timeout: PositiveSeconds = Field(600, description="Seconds past its duration after which a step fails.")


class IppPrinterSettings(Model):
    """A printer, or a CUPS queue, that prints the order's PDF."""

    type: Literal["ipp_printer"]
    uri: str = Field(max_length=1000, description="Such as ipp://localhost/printers/office.")
    verify_certificate: bool = Field(True, description="For ipps. Most printers sign their own certificate.")
    timeout: PositiveSeconds = Field(600, description="Seconds past its duration after which a step fails.")

    @field_validator("uri")
    @classmethod
    def _is_ipp(cls, uri: str) -> str:
        parts = urlsplit(uri)
        if parts.username or parts.password:
            raise ValueError("a printer's address cannot hold a login; put a CUPS queue in between")
        if parts.scheme not in ("ipp", "ipps") or not parts.hostname or parts.port == 0:
            raise ValueError(f'"{uri}" is not a printer\'s address, such as ipp://localhost/printers/office')
        return uri


class PayloadPlugin(Model):
    """The settings of a plug-in's machine. Name the subclass in the entry-point group `mws.payloads`."""

    type: str

    @abstractmethod
    def build(self, context: Any) -> Any:
        """Return the `Payload`, given a `mws_executor.plugins.PayloadContext`. May raise InputError."""

    def objection(self, job: Job, step: Process) -> str | None:
        """Why this machine cannot do `step` of `job`, for people to read; None if it can.

        With an objection, the job goes to another robot, or is refused.
        """
        return None


_BuiltIn = (
    SimulatedSettings
    | ConfirmSettings
    | MicrowaveSettings
    | PinPrinterSettings
    | IppPrinterSettings
    | CommandSettings
    | RosActionSettings
    | RosServiceSettings
)
PAYLOADS = PluginGroup(
    "mws.payloads",
    PayloadPlugin,  # type: ignore[type-abstract]
    Annotated[_BuiltIn, Field(discriminator="type")],
    tuple(get_args(model.model_fields["type"].annotation)[0] for model in get_args(_BuiltIn)),
)
PayloadSettings = Annotated[_BuiltIn | PayloadPlugin, PAYLOADS]
"""One machine's entry in a robot's `payloads`."""


class HandoverSettings(Wired):
    """What ends a fetch or a delivery: its duration, a confirmation, or either a button or a confirmation."""

    type: Literal["timer", "confirm", "button"] = "timer"
    button: Input | None = None
    steps: tuple[Literal["fetch", "deliver"], ...] = Field(
        ("fetch", "deliver"), description="The steps that wait for a person. The others take their duration."
    )
    timeout: PositiveSeconds = Field(300, description="Seconds to wait for a person.")
    on_timeout: Literal["fail", "done"] = "fail"
    return_to: Name | None = Field(None, description="The place to which it takes back what nobody takes.")

    @model_validator(mode="after")
    def _fits_its_type(self) -> "HandoverSettings":
        if self.type == "button" and self.button is None:
            raise ValueError("`type: button` needs the `button` pin")
        if self.type != "button" and self.button is not None:
            raise ValueError("a `button` pin needs `type: button`")
        if self.type == "timer":
            for name in ("steps", "timeout", "on_timeout", "return_to"):
                if getattr(self, name) != HandoverSettings.model_fields[name].default:
                    raise ValueError(f"`{name}` needs `type: confirm` or `type: button`")
        if self.return_to and "deliver" not in self.steps:
            raise ValueError("`return_to` needs `deliver` among the `steps`, so that the robot waits to be emptied")
        return self


class CompartmentSettings(Wired):
    """Compartments that each hold one job behind a lock."""

    locks: dict[Name, Output] = Field(
        min_length=1, description="By the name on each compartment's door, the pin that unlocks it while it is active."
    )
    open_for: Annotated[float, Field(ge=0.1, le=120, allow_inf_nan=False), _DURATION] = Field(
        10, description="Seconds for which a lock stays released."
    )

    @property
    def wiring(self) -> dict[str, Pin]:
        """The pins in use, by the name of their compartment."""
        return dict(self.locks)


def outlasts_a_stop(payload: PayloadSettings) -> bool:
    """Whether a machine with these settings may still be on after a stop or an alarm."""
    if isinstance(payload, CommandSettings | RosActionSettings):
        return payload.on_stop == "finish"
    return isinstance(payload, ConfirmSettings | RosServiceSettings | PinPrinterSettings | IppPrinterSettings)


def check_wiring(
    payloads: Mapping[str, PayloadSettings], handover: HandoverSettings, compartments: CompartmentSettings | None = None
) -> None:
    """Raise ValueError where two parts of one robot share a pin, or drive real pins through two libraries or chips."""
    named = (*payloads.items(), ("handover", handover), ("compartments", compartments))
    parts = [(name, part) for name, part in named if isinstance(part, Wired)]
    _check_distinct({f"{name}.{use}": pin for name, part in parts for use, pin in part.wiring.items()})
    if {"lgpio", "rpigpio"} <= {part.pins for _, part in parts if part.wiring}:
        raise ValueError("some `pins` are lgpio and some rpigpio; use one library on a robot")
    if len({part.chip for _, part in parts if part.wiring and part.pins != "mock"}) > 1:
        raise ValueError("the parts on pins differ in their `chip`; a robot has one header, so give each the same")


def _check_distinct(wiring: Mapping[str, Pin]) -> None:
    users: dict[int, str] = {}
    for use, pin in wiring.items():
        if users.setdefault(pin.pin, use) != use:
            raise ValueError(f"`{users[pin.pin]}` and `{use}` both use GPIO{pin.pin}; give each a pin of its own")
