"""Builds a robot's payloads from its settings."""

import time
from contextlib import ExitStack
from typing import TYPE_CHECKING

from mws_core import InputError, Robot
from mws_core.model.drivers.general_payload_settings import RosActionSettings, RosServiceSettings
from mws_core.model.drivers.payload_settings import (
    HandoverSettings,
    IppPrinterSettings,
    PayloadPlugin,
    PayloadSettings,
    check_wiring,
)
from mws_core.model.drivers.plugins import build_driver
from mws_core.model.stations import Station
from mws_core.runtime.clock import Clock
from mws_executor.payloads.command import CommandPayload
from mws_executor.payloads.confirm import ConfirmPayload
from mws_executor.payloads.gpio.microwave import Microwave
from mws_executor.payloads.gpio.pin_printer import PinPrinter
from mws_executor.payloads.gpio.pins import open_pins
from mws_executor.payloads.handover import Button, ConfirmedHandover
from mws_executor.payloads.interface import Payload
from mws_executor.payloads.simulated import SimulatedPayload
from mws_executor.plugins import PayloadContext

if TYPE_CHECKING:
    from rclpy.node import Node


def make_payloads(robot: Robot, clock: Clock, node: "Node | None" = None) -> tuple[Payload, dict[str, Payload]]:
    """Return the robot's hand-over, and its machines by name. Raises InputError where hardware is missing.

    If one cannot be built, those built before it are closed.

    Args:
        robot: The robot, as the scenario describes it. A machine with no entry in `payloads` is simulated.
        clock: Fleet seconds, for what is simulated. Hardware and people take real time, however fast this runs.
        node: The executor's node, which must be spun on the calling thread. Only drivers that use ROS need it.
    """
    with ExitStack() as on_error:
        try:
            check_wiring(robot.payloads, robot.handover)
        except ValueError as error:
            raise InputError(f"robot {robot.name}, wiring: {error}") from error
        machines = make_machines(robot, clock, node)
        for machine in machines.values():
            on_error.callback(machine.close)
        try:
            handover = _handover(robot.handover, clock)
        except ValueError as error:
            raise InputError(f"robot {robot.name}, handover: {error}") from error
        on_error.pop_all()
    return handover, machines


def make_machines(workstation: Robot | Station, clock: Clock, node: "Node | None" = None) -> dict[str, Payload]:
    """As `make_payloads`, for only the machines of a robot or a station."""
    machines: dict[str, Payload] = {}
    with ExitStack() as on_error:
        for name in dict.fromkeys(workstation.machines):
            context = PayloadContext(workstation.name, name, time.monotonic, node)
            try:
                machines[name] = _machine(workstation.payloads.get(name), clock, context)
            except ValueError as error:
                kind = "robot" if isinstance(workstation, Robot) else "station"
                raise InputError(f"{kind} {workstation.name}, {name}: {error}") from error
            on_error.callback(machines[name].close)
        on_error.pop_all()
    return machines


def _machine(settings: PayloadSettings | None, simulated_clock: Clock, context: PayloadContext) -> Payload:
    if isinstance(settings, PayloadPlugin):
        payload: Payload = build_driver(settings.type, lambda: settings.build(context), Payload)
        return payload
    if settings is None or settings.type == "simulated":
        return SimulatedPayload(simulated_clock)
    if settings.type == "confirm":
        return ConfirmPayload(simulated_clock)
    if settings.type == "microwave":
        return Microwave(settings, open_pins(settings), context.clock)
    if settings.type == "pin_printer":
        return PinPrinter(settings, open_pins(settings), context.clock)
    if settings.type == "command":
        return CommandPayload(settings, context.clock)
    if settings.type == "ipp_printer":
        return _ipp_printer(settings)
    return _ros_call(settings, context)


def _ros_call(settings: RosActionSettings | RosServiceSettings, context: PayloadContext) -> Payload:
    if context.node is None:
        raise InputError(f"`type: {settings.type}` needs a ROS node")
    from mws_executor.payloads.ros_call import RosActionPayload, RosServicePayload

    if settings.type == "ros_action":
        return RosActionPayload(settings, context.robot, context.node, context.clock)
    return RosServicePayload(settings, context.robot, context.node, context.clock)


def _ipp_printer(settings: IppPrinterSettings) -> Payload:
    try:
        from mws_executor.payloads.ipp.printer import IppPrinter
    except ImportError as error:
        raise InputError(f"printing over IPP needs pyipp ({error}); run `pip install pyipp`") from error
    return IppPrinter(settings, time.monotonic)


def _handover(settings: HandoverSettings, clock: Clock) -> Payload:
    timer = SimulatedPayload(clock)
    if settings.type == "timer":
        return timer
    button = Button(settings, open_pins(settings), time.monotonic) if settings.button else None
    return ConfirmedHandover(settings, timer, button, time.monotonic)
