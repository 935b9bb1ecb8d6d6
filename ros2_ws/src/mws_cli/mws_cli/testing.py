"""A real fleet for tests and benchmarks: `mws up` as a process, and a client that follows it."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from mws_cli.up.supervisor import end_with_parent
from mws_core import Order
from mws_core.protocol import Event, FleetStatus, JobFilter, JobStatus, RobotStatus, TemporalPlan
from mws_ros import topics
from mws_ros.client import FleetClient

T = TypeVar("T")

_EXECUTABLES = {"mws_queue": "job_queue"}
"""By package, each node that is not named after it."""

MWS = (sys.executable, "-m", "mws_cli.cli")


def _lead_group() -> None:
    os.setpgid(0, 0)
    end_with_parent()


class LiveFleet:
    """Runs `mws up` in this process's ROS domain, for the length of a `with` block. Entering waits for the first plan.

    `client` talks to the fleet. `events` has all that was heard, and `plan` and `fleet` the last of their topics.

    Args:
        folder: Where its state and its output go.
        arguments: More arguments of `mws up`.
        web: Whether to serve the web page, on a free port.
        patience: Real seconds after which any wait fails, with the fleet's output.
    """

    def __init__(self, folder: Path, *arguments: object, web: bool = False, patience: float = 120) -> None:
        self.state_dir, self._log, self._patience = folder / "state", folder / "up.log", patience
        page = ["--port", "0"] if web else ["--no-web"]
        self._command = [*MWS, "up", "--state-dir", str(self.state_dir), *page, *map(str, arguments)]
        self.events: list[Event] = []
        self.plan: TemporalPlan | None = None
        self.fleet: FleetStatus | None = None

    def __enter__(self) -> "LiveFleet":
        with contextlib.ExitStack() as started:
            self.client = started.enter_context(FleetClient(timeout=self._patience))
            self.client.subscribe(topics.EVENTS, self.events.append)
            self.client.subscribe(topics.PLAN, lambda plan: setattr(self, "plan", plan))
            self.client.subscribe(topics.FLEET, lambda fleet: setattr(self, "fleet", fleet))
            self.start()
            started.callback(self.stop)
            self.wait(lambda: self.plan and self.fleet, "the first plan")
            self._started = started.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._started.close()

    @property
    def output(self) -> str:
        """All that `mws up` has printed, over every start."""
        return self._log.read_text()

    @property
    def url(self) -> str:
        """The address of the web page."""
        return self.wait(lambda: re.findall(r"is at (http://\S+)", self.output), "the web page")[-1]  # type: ignore[no-any-return]

    def start(self) -> None:
        """Start `mws up` on the same state, as after `stop` or `kill`. This does not wait for it."""
        with self._log.open("a") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, preexec_fn=_lead_group)

    def stop(self) -> None:
        """End the fleet as Ctrl-C would, and wait until it has gone."""
        self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(self._patience)
        finally:
            self.kill()

    def kill(self) -> None:
        """End every process at once, as a power cut would."""
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def processes(self) -> dict[str, int]:
        """The living nodes' process ids, by executable or, for an executor, by robot."""
        found = {}
        for folder in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                words = (folder / "cmdline").read_text().split("\0")
                if os.getpgid(int(folder.name)) == self.process.pid and "--ros-args" in words:
                    namespace = next(word for word in words if word.startswith("__ns:=/")).removeprefix("__ns:=/")
                    program = re.split(r"[./]", words[words.index("--ros-args") - 1].removesuffix(".node"))[-1]
                    executable = _EXECUTABLES.get(program, program.removeprefix("mws_"))
                    found[executable if namespace == "mws" else namespace] = int(folder.name)
        return found

    def wait(self, condition: Callable[[], T | None], what: str = "a condition", running: bool = True) -> T:
        """Return the first true value of `condition`, or raise AssertionError about `what` was waited for.

        Unless `running` is False, it also fails as soon as the fleet has ended.
        """
        deadline = time.monotonic() + self._patience
        while not (value := condition()):
            if time.monotonic() > deadline or (running and self.process.poll() is not None):
                raise AssertionError(f"gave up waiting for {what}; the fleet said:\n{self.output[-8000:]}")
            time.sleep(0.03)
        return value

    def order(self, product: str, place: str) -> str:
        """Order one `product` to `place`, and return the job's id."""
        return self.client.submit([Order(product=product, deliver_to=place)])[0]

    def job(self, job_id: str) -> JobStatus:
        """Ask the queue for the status of the job with this id."""
        return self.client.list_jobs(JobFilter(ids=(job_id,))).jobs[0]

    def robot(self, name: str) -> RobotStatus | None:
        """The status of the robot `name` as the planner last told it, or None if it has not."""
        return next((robot for robot in (self.fleet.robots if self.fleet else ()) if robot.name == name), None)

    def wait_for_state(self, job_ids: str | Sequence[str], state: str) -> None:
        """Wait until the jobs with these ids, or this one, are all in `state`, such as "delivered"."""
        ids = (job_ids,) if isinstance(job_ids, str) else tuple(job_ids)
        self.wait(lambda: self.client.list_jobs(JobFilter(ids, (state,), limit=1)).total == len(ids), f"{ids} {state}")

    def wait_for_event(self, text: str) -> Event:
        """Wait for an event that contains `text`, and return the first. One heard earlier counts."""
        return self.wait(lambda: next((event for event in self.events if text in event.text), None), f'"{text}"')
