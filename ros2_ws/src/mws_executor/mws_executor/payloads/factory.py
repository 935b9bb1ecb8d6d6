"""Builds a robot's payloads from its settings."""

import time
from contextlib import ExitStack

from mws_core import InputError, Robot
from mws_core.clock import Clock
from mws_core.payload_settings import HandoverSettings, IppPrinterSettings, PayloadSettings, check_wiring
from mws_executor.payloads.handover import Button, ConfirmedHandover
from mws_executor.payloads.interface import Payload
from mws_executor.payloads.microwave import Microwave
from mws_executor.payloads.pin_printer import PinPrinter
from mws_executor.payloads.pins import open_pins
from mws_executor.payloads.simulated import SimulatedPayload


def make_payloads(robot: Robot, clock: Clock) -> tuple[Payload, dict[str, Payload]]:
    """Return the robot's hand-over, and its machines by name. Raises InputError where hardware is missing.

    `clock` times what is simulated. Hardware and people take real time, however fast that clock runs.
    """
    with ExitStack() as on_error:
        part = "wiring"
        try:
            check_wiring(robot.payloads, robot.handover)
            machines = {}
            for part in dict.fromkeys(robot.machines):
                machines[part] = _machine(robot.payloads.get(part), clock)
                on_error.callback(machines[part].close)
            part = "handover"
            handover = _handover(robot.handover, clock)
        except ValueError as error:
            raise InputError(f"robot {robot.name}, {part}: {error}") from error
        on_error.pop_all()
    return handover, machines


def _machine(settings: PayloadSettings | None, clock: Clock) -> Payload:
    if settings is None or settings.type == "simulated":
        return SimulatedPayload(clock)
    if settings.type == "microwave":
        return Microwave(settings, open_pins(settings), time.monotonic)
    if settings.type == "pin_printer":
        return PinPrinter(settings, open_pins(settings), time.monotonic)
    return _ipp_printer(settings)


def _ipp_printer(settings: IppPrinterSettings) -> Payload:
    try:
        from mws_executor.payloads.ipp_printer import IppPrinter
    except ImportError as error:
        raise InputError(f"printing over IPP needs pyipp ({error}); run `pip install pyipp`") from error
    return IppPrinter(settings, time.monotonic)


def _handover(settings: HandoverSettings, clock: Clock) -> Payload:
    timer = SimulatedPayload(clock)
    if settings.type == "timer":
        return timer
    button = Button(settings, open_pins(settings), time.monotonic) if settings.button else None
    return ConfirmedHandover(settings, timer, button, time.monotonic)
