"""What any workstation says about itself, be it a robot or a station."""

import uuid
from collections.abc import Callable
from functools import partial

from mws_core import Robot
from mws_core.protocol import Report, RobotMode, RobotStatus
from mws_core.protocol.numbering import first_number
from mws_executor.control.waiting import Wait
from mws_executor.jobs.acceptance import JobAcceptance
from mws_executor.jobs.steps import StepExecutor
from mws_executor.jobs.workload import Workload
from mws_executor.journal import Journal

SHUT_DOWN = "its executor was shut down"


class Reporter:
    """Fills in the fields that robots and stations share, from parts which it only reads. The caller adds its own."""

    def __init__(
        self, *, robot: Robot, journal: Journal, steps: StepExecutor, workload: Workload, acceptance: JobAcceptance
    ) -> None:
        self._robot = robot
        self._journal = journal
        self._steps = steps
        self._workload = workload
        self._acceptance = acceptance
        self._sequence = first_number(journal.memory.boots)
        self._instance = uuid.uuid4().hex[:16]

    def mode(self, is_busy: bool = False) -> RobotMode:
        """The first that holds of paused, stopped, alarm, working and idle. One that `is_busy` works with no job."""
        memory = self._journal.memory
        if memory.paused:
            return "paused"
        if memory.stopped:
            return "stopped"
        if memory.alarm:
            return "alarm"
        return "working" if is_busy or self._workload.has_work else "idle"

    def report(self, mode: RobotMode) -> Callable[..., Report]:
        """For the queue: what the journal has of each claimed job, of a workstation in this `mode`."""
        memory = self._journal.memory
        return partial(
            Report,
            robot=self._robot.name,
            journal=self._journal.identity,
            state=mode,
            machines=self._robot.machines,
            jobs=tuple(held.report() for held in (*memory.passed.values(), *memory.jobs.values())),
        )

    def status(self, mode: RobotMode, detail: str, wait: Wait) -> Callable[..., RobotStatus]:
        """The next status, with a higher `sequence` than the last."""
        self._sequence += 1
        return partial(
            RobotStatus,
            name=self._robot.name,
            state=mode,
            detail=detail,
            journal=self._journal.identity,
            sequence=self._sequence,
            instance=self._instance,
            machines=self._robot.machines,
            jobs=self._steps.status(),
            plan_id=self._workload.plan_id,
            plan_source=self._workload.plan_source,
            waits_for=wait.kind,
            wait_detail=wait.detail,
            waited=wait.seconds,
            refusals=self._acceptance.refusals,
            leftovers=self._steps.leftovers.status,
        )
