"""What every node of the fleet does alike: parameters, events, and a clean start and end."""

import contextlib
import gc
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from mws_core import InputError, Scenario, load_scenario
from mws_core.protocol import REFUSED, Event, UnavailableError
from mws_core.runtime.clock import Pace
from mws_core.text.control_characters import escape_controls
from mws_ros.clock_steps import StepWatch
from mws_ros.middleware import avoid_shared_memory
from mws_ros.topics import EVENTS

T = TypeVar("T", str, float, int, bool)


class RefusalError(Exception):
    """Raised in a callback, ends the node with the status REFUSED."""


def parameter(node: Node, name: str, default: T, description: str) -> T:
    """Declare a read-only parameter and return it as the type of its default, so that 25 serves for 25.0."""
    descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
    value = node.declare_parameter(name, default, descriptor).value
    try:
        return type(default)(value)
    except (TypeError, ValueError):
        raise InputError(f'the parameter {name} must be a {type(default).__name__}, not "{value}"') from None


def scenario_parameter(node: Node) -> Scenario:
    if not (path := parameter(node, "scenario", "", "The scenario file.")):
        raise InputError("the parameter `scenario` must name a scenario file")
    return load_scenario(path)


def state_dir_parameter(node: Node) -> Path:
    if not (path := parameter(node, "state_dir", "", "The folder of the job database and the robot journals.")):
        raise InputError("the parameter `state_dir` must name a folder")
    return Path(path).expanduser()


def pace_parameters(node: Node) -> Pace:
    return Pace(
        parameter(node, "time_scale", 1.0, "Simulated seconds in a real second."),
        parameter(node, "lost_after", Pace.lost_after, "Real seconds of silence after which a robot is lost."),
    )


def event_publisher(node: Node) -> Callable[[Event], None]:
    """Return a function that logs an event and publishes it on /mws/events."""
    publish = EVENTS.publisher(node)

    def emit(event: Event) -> None:
        node.get_logger().info(escape_controls(event.text))
        publish(event)

    return emit


def lower_priority(niceness: int) -> None:
    """Lower this process's priority, so that on a busy computer the queue answers orders first."""
    wanted = os.nice(0) + niceness
    # Linux keeps a priority for each thread, and DDS has started several by now.
    for thread in Path("/proc/self/task").glob("*"):
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, int(thread.name), wanted)


give_way = lower_priority
"""The name in the first release."""


def run_node(make: Callable[[], Node]) -> None:
    """Spin a node on this thread until SIGINT, SIGTERM or SIGHUP, then destroy it while it can still publish."""
    signals: list[int] = []

    def finish(number: int, _: Any) -> None:
        signals.append(number)

    # A flag, not an exception: that could land between storing a change and acting on it.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, finish)
    avoid_shared_memory()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make()
    except (InputError, UnavailableError) as error:
        _refuse(error)
    gc.freeze()  # a full collection over the imported libraries would stall a callback for tens of milliseconds
    try:
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        with StepWatch(executor.wake):
            while not signals:
                executor.spin_once(timeout_sec=1)
    except RefusalError as error:
        _refuse(error)
    finally:
        node.destroy_node()
        rclpy.try_shutdown()


def _refuse(error: Exception) -> NoReturn:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(REFUSED)
