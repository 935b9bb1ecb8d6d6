"""The one way to make a timer. `test/project/test_wall_clock_use.py` fails on any other."""

from collections.abc import Callable

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.timer import Timer


def steady_timer(node: Node, period: float, callback: Callable[[], object]) -> Timer:
    """Call `callback` every `period` real seconds, whatever the wall clock does.

    rclpy's own default is the wall clock, which steps when a computer finds its time server. A timer on it stands
    still for as long as the step went back.
    """
    return node.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def restart_timer(timer: Timer, seconds: float) -> None:
    """Make `timer` fire next in so many real `seconds`, or in a millisecond if that is later."""
    timer.timer_period_ns = max(1_000_000, int(seconds * 1e9))
    timer.reset()
