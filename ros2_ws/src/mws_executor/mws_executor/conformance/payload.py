"""What the executor relies on in a payload."""

import math
import time
from typing import ClassVar

from mws_core import Robot
from mws_executor.conformance.bench import Bench
from mws_executor.payloads.factory import make_payloads
from mws_executor.payloads.interface import Payload, Task, TaskReport

_UNDER_WAY = ("running", "waiting")
_ENDED = ("done", "failed", "unknown")


class PayloadConformance(Bench):
    """Tests the machine that `settings` names by running real steps on it, in real time.

    Override `is_on`: without it, nothing checks that the machine really goes off.
    """

    item: ClassVar[str] = "sample"
    """What each step makes."""
    duration: ClassVar[float] = 0.5
    """The seconds of each step."""
    document: ClassVar[bytes] = b""
    """The PDF of each step, for a machine that needs one."""

    def is_on(self) -> bool | None:
        """Whether the machine works now, seen from outside the driver. None where that cannot be seen."""
        return None

    def robot(self) -> Robot:
        """A robot whose one machine has `settings` as its payload."""
        fields = {"name": "robot", "start": "a", "machines": ["machine"], "payloads": {"machine": dict(self.settings)}}
        return Robot.model_validate(fields)

    def test_it_is_off_until_a_step_starts(self) -> None:
        """Building the driver switches nothing on."""
        self._build()
        assert not self.is_on(), "the machine is on before any step"

    def test_steps_end_as_done_one_after_another(self) -> None:
        """Each step switches the machine on and off again, and later polls still say `done`."""
        payload = self._build()
        for key in ("first", "second"):
            self._start(payload, key)
            self._finish(payload, "done")
            assert self._poll(payload).state == "done", "a step that has ended must keep its outcome"

    def test_abort_switches_off_and_the_next_step_works(self) -> None:
        """A step that is dropped leaves nothing behind that hinders the next."""
        payload = self._build()
        self._start(payload, "dropped")
        self.call(payload.abort)
        self._wait_until_off("`abort`")
        self._start(payload, "next")
        self._finish(payload, "done")

    def test_a_pause_switches_off_and_does_not_fail_the_step(self) -> None:
        """The machine stays off during a pause. Afterwards the step ends as `done`, or `unknown` if it cannot go on."""
        payload = self._build()
        self._start(payload, "paused")
        self.call(payload.pause)
        self._wait_until_off("`pause`")
        self.keeps(lambda: self._poll(payload), lambda _: not self.is_on(), self.duration, "it must stay off")
        self.call(payload.resume)
        self._finish(payload, "done", "unknown")

    def test_calls_with_no_step_do_nothing(self) -> None:
        """`abort`, `pause`, `resume` and `confirm` are safe on an idle machine."""
        payload = self._build()
        for method in (payload.abort, payload.pause, payload.resume, payload.confirm, payload.abort):
            self.call(method)
        assert not self.is_on(), "the machine went on with no step"
        self._start(payload, "first")
        self._finish(payload, "done")

    def test_close_switches_off_and_releases_the_machine(self) -> None:
        """A second driver can use the machine after the first is closed in mid-step, as when the executor restarts."""
        payload = self._build()
        self._start(payload, "dropped")
        payload.close()
        self._wait_until_off("`close`")
        successor = self._build()
        self._start(successor, "next")
        self._finish(successor, "done")

    def _build(self) -> Payload:
        _, machines = make_payloads(self.robot(), time.monotonic, self.node)
        self.cleanup.callback(machines["machine"].close)
        return machines["machine"]

    def _start(self, payload: Payload, name: str) -> None:
        key = f"{name}/{time.monotonic_ns()}"  # A machine may remember the keys of an earlier run.
        self.call(payload.start, Task(key, "conformance", "process", self.item, self.duration, self.document))

        def works(report: TaskReport) -> bool:
            assert report.state in _UNDER_WAY or self.is_on() is None, f"the machine never went on: {report}"
            return self.is_on() is not False

        self.until(lambda: self._poll(payload), works, "the machine to go on")

    def _poll(self, payload: Payload) -> TaskReport:
        report = self.call(payload.poll)
        assert isinstance(report, TaskReport), f"`poll` must return a TaskReport, not {report!r}"
        assert report.state in (*_UNDER_WAY, *_ENDED), f"{report} has no known state"
        assert math.isfinite(report.remaining), f"{report} must have a finite `remaining`"
        assert report.state in ("running", "done") or report.detail, f"{report} must say why, in `detail`"
        assert report.state != "done" or report.remaining <= 0, f"{report} cannot have time remaining"
        return report

    def _finish(self, payload: Payload, *outcomes: str) -> None:
        def has_ended(report: TaskReport) -> bool:
            if report.confirmable:
                self.call(payload.confirm)
            return report.state in _ENDED

        report = self.until(lambda: self._poll(payload), has_ended, "the step to end")
        assert report.state in outcomes, f"the step ended as {report}"
        self._wait_until_off("the end of the step")

    def _wait_until_off(self, cause: str) -> None:
        self.until(self.is_on, lambda on: not on, f"the machine to go off after {cause}")
