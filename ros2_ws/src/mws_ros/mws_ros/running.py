"""What every node of the fleet does alike: events, its priority, and a clean start and end."""

import contextlib
import gc
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from mws_core import InputError
from mws_core.protocol import REFUSED, Event, UnavailableError
from mws_core.settings.fields import Setting
from mws_core.text.control_characters import escape_controls
from mws_ros.clock_steps import StepWatch
from mws_ros.middleware import avoid_shared_memory
from mws_ros.parameters import declare
from mws_ros.topics import EVENTS

T = TypeVar("T", str, float, int, bool)

_STARTING_NICENESS = os.nice(0)
_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class RefusalError(Exception):
    """Raise this in a callback to end the node with the status REFUSED, after which it is not started again."""


class RebuildError(Exception):
    """Raise this in a callback to have the node destroyed and made again, in the same process."""


def parameter(node: Node, name: str, default: T, description: str) -> T:
    """Declare a parameter that is in no model of settings, and return it as the type of `default`."""
    value: T = declare(node, Setting(name, type(default), default, description))
    return value


def event_publisher(node: Node) -> Callable[[Event], None]:
    """Return a function that logs an event and publishes it on /mws/events."""
    publish = EVENTS.publisher(node)

    def emit(event: Event) -> None:
        node.get_logger().info(escape_controls(event.text))
        publish(event)

    return emit


def lower_priority(niceness: int) -> None:
    """Run `niceness` nicer than this process began, so that on a busy computer the queue answers orders first."""
    wanted = _STARTING_NICENESS + niceness
    # Linux keeps a priority for each thread, and DDS has started several by now.
    for thread in Path("/proc/self/task").glob("*"):
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, int(thread.name), wanted)


give_way = lower_priority
"""A released name."""


def run_node(make: Callable[[], Node]) -> None:
    """Spin the node that `make` returns until SIGINT, SIGTERM or SIGHUP, then destroy it while it can still publish.

    If `make` raises InputError or UnavailableError, the process prints the cause and exits with the status REFUSED.
    """
    signals: list[int] = []

    def finish(number: int, _: Any) -> None:
        signals.append(number)

    # A flag, not an exception: that could land between storing a change and acting on it.
    for number in _ENDING_SIGNALS:
        signal.signal(number, finish)
    avoid_shared_memory()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        _run_one(make, lambda: bool(signals))
        while not signals:
            gc.collect()
            _run_one(make, lambda: bool(signals))
    finally:
        rclpy.try_shutdown()
    # Python drops its handlers as it exits. Launch repeats a Ctrl-C, and would then report that the node has died.
    for number in _ENDING_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def _run_one(make: Callable[[], Node], is_signalled: Callable[[], bool]) -> None:
    """Make a node, and spin it until a signal comes or it asks to be rebuilt."""
    try:
        node = make()
    except (InputError, UnavailableError) as error:
        _refuse(error)
    gc.freeze()  # a full collection over the imported libraries would stall a callback for tens of milliseconds
    executor = SingleThreadedExecutor()
    try:
        executor.add_node(node)
        with StepWatch(executor.wake):
            while not is_signalled():
                executor.spin_once(timeout_sec=1)
    except RebuildError:
        gc.unfreeze()  # or the old node would never be freed
    except RefusalError as error:
        _refuse(error)
    finally:
        executor.remove_node(node)
        node.destroy_node()
        executor.shutdown()


def _refuse(error: Exception) -> NoReturn:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(REFUSED)
