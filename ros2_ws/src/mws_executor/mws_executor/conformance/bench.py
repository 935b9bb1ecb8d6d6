"""What the conformance tests of every kind of driver share."""

import contextlib
import json
import pickle
import time
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, TypeVar

from mws_core import Robot
from mws_core.authoring.schema import scenario_schema

T = TypeVar("T")

_POLL_PERIOD = 0.02


class Bench:
    """The base class of conformance tests: a ROS node if one is needed, timed calls, and waits with a limit.

    A test may register what is to be undone after it with `self.cleanup`, an `ExitStack`.
    """

    settings: Mapping[str, Any]
    """The driver's entry in a scenario, with its `type`."""
    uses_ros: ClassVar[bool] = False
    """Whether the driver needs a node. It is then `self.node`, and is spun between polls."""
    patience: ClassVar[float] = 60
    """The real seconds that any wait may take."""
    longest_call: ClassVar[float] = 1
    """The seconds after which a call counts as blocking. A microwave on the same robot is cut off after two."""

    def robot(self) -> Robot:
        """A robot with this driver, checked as a scenario's is."""
        raise NotImplementedError

    def setup_method(self) -> None:
        """Called by pytest before each test. An override must call this one."""
        self.cleanup = contextlib.ExitStack()
        self.node: Any = None
        if self.uses_ros:
            self._start_ros()

    def teardown_method(self) -> None:
        """Called by pytest after each test. Closes the drivers that it built, and then the node."""
        self.cleanup.close()

    def call(self, method: Callable[..., T], *arguments: object) -> T:
        """Call a `method` of the driver with `arguments` and return its result. Fails the test if the call blocks."""
        began = time.monotonic()
        result = method(*arguments)
        took = time.monotonic() - began
        assert took < self.longest_call, f"`{method.__name__}` blocked for {took:.1f} s; do slow work on a thread"
        return result

    def until(self, poll: Callable[[], T], wanted: Callable[[T], object], what: str) -> T:
        """Call `poll` until its report is as `wanted`, and return that report.

        Fails after `patience` seconds. `what` ends the sentence "gave up waiting for ...".
        """
        deadline = time.monotonic() + self.patience
        while not wanted(report := poll()):
            assert time.monotonic() < deadline, f"gave up waiting for {what}; the last report was {report}"
            if self.uses_ros:
                self._executor.spin_once(timeout_sec=_POLL_PERIOD)
            else:
                time.sleep(_POLL_PERIOD)
        return report

    def keeps(self, poll: Callable[[], T], wanted: Callable[[T], object], seconds: float, what: str) -> None:
        """Call `poll` for so many real `seconds`, and fail unless each report is as `wanted`. `what` is the rule."""
        end = time.monotonic() + seconds
        report = self.until(poll, lambda report: not wanted(report) or time.monotonic() > end, what)
        assert wanted(report), f"{what}, but it reported {report}"

    def _start_ros(self) -> None:
        import rclpy
        from rclpy.executors import SingleThreadedExecutor
        from rclpy.signals import SignalHandlerOptions

        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        self.cleanup.callback(context.try_shutdown)
        self.node = rclpy.create_node("executor", namespace=self.robot().name, context=context)
        self.cleanup.callback(self.node.destroy_node)
        self._executor = SingleThreadedExecutor(context=context)
        self._executor.add_node(self.node)
        self.cleanup.callback(self._executor.shutdown)

    def test_its_type_is_in_the_schema(self) -> None:
        """The entry point is installed, so that a scenario may name the driver."""
        assert json.dumps(self.settings["type"]) in scenario_schema(), "is the package installed?"

    def test_its_settings_are_plain_data(self) -> None:
        """The settings survive JSON and pickle, by which they reach other processes."""
        robot = self.robot()
        assert Robot.model_validate(robot.model_dump(mode="json")) == robot, "they change when written and read"
        assert pickle.loads(pickle.dumps(robot)) == robot, "they change on their way to another process"
