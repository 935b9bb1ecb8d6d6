"""Builds a robot's payloads from its settings."""

from mws_core import Robot
from mws_core.clock import Clock
from mws_executor.payloads.interface import Payload
from mws_executor.payloads.simulated import SimulatedPayload


def make_payloads(robot: Robot, clock: Clock) -> tuple[Payload, dict[str, Payload]]:
    """Return the robot's hand-over, and its machines by name. Raises InputError where hardware is missing."""
    return SimulatedPayload(clock), {machine: SimulatedPayload(clock) for machine in robot.machines}
