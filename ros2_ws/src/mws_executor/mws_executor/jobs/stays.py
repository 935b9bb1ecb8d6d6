"""Which part of each claimed job this workstation does, and when it has passed the job on.

A plan may change a stay at any time, but it was made from an earlier state. So what has started stays in, and a robot's
stay always ends with a drop or with the job's last step: a job is never left on board with nowhere to go.
`mws_queue.custody` gives the whole argument.
"""

from typing import NamedTuple

from mws_core import StepKey
from mws_core.protocol import Stay, StepId
from mws_core.rules.stays import COLLECT, DROP
from mws_core.runtime.clock import Clock
from mws_executor.journal import Held, Journal


class Drop(NamedTuple):
    """The drop of the job with this id ended at this `time` on the robot's clock."""

    job_id: str
    time: float


class Stays:
    """Keeps the stays in a workstation's `journal`.

    Attributes:
        last_drop: The latest in this run of the executor, by its `clock`.
    """

    def __init__(self, journal: Journal, clock: Clock) -> None:
        self._journal = journal
        self._memory = journal.memory
        self._clock = clock
        self.last_drop: Drop | None = None

    def fit(self, held: Held, planned: Stay | None) -> bool:
        """Bring the stay of `held` as near to the `planned` one as it can, and return whether that changed it.

        With None the plan has no use for the job here. A station then passes it on after the steps that it has started,
        and a robot leaves what it has not begun to collect. The caller saves the journal.
        """
        before = held.stay, held.outcome
        if held.outcome or DROP in held.started:
            return False
        if held.station == self._memory.robot:
            self._fit_at_station(held, planned or Stay())
        elif held.station and COLLECT not in held.started and not _collects_from(planned, held.station):
            held.outcome = "passed"
        elif planned is not None:
            _fit_on_board(held, planned)
        return (held.stay, held.outcome) != before

    def follow(self, planned: dict[str, Stay]) -> None:
        """Fit each claimed job to a new plan, which has these stays by job id."""
        changed = [self.fit(held, planned.get(job_id)) for job_id, held in self._memory.jobs.items()]
        if any(changed):
            self._journal.save()
            self.let_go()

    def let_go(self) -> None:
        """Move the jobs that are passed on out of the claimed ones, so that each can come back in another stay."""
        passed = [held for held in self._memory.jobs.values() if held.outcome == "passed"]
        for held in passed:
            self._memory.passed[held.job.id] = self._memory.jobs.pop(held.job.id)
            if DROP in held.done:
                self.last_drop = Drop(held.job.id, self._clock())

    def has_passed(self, job_id: str, attempt: int) -> bool:
        """Whether this `attempt` of a job is over here, though the queue may still accept a claim of it."""
        passed = self._memory.passed.get(job_id)
        return passed is not None and attempt <= passed.attempt

    def forget(self, job_id: str, claim: str) -> None:
        """The queue has stored how the `claim` of a job ended. Drop it, if that job was passed on."""
        passed = self._memory.passed.get(job_id)
        if passed and passed.claim == claim:
            del self._memory.passed[job_id]
            self._journal.save()

    def _fit_at_station(self, held: Held, planned: Stay) -> None:
        steps = _with_prerequisites(held, {step.key for step in planned.steps})
        if any(step.type != "process" for step in steps):
            steps = _with_prerequisites(held, set())
        held.set_stay(Stay(steps=steps))
        if len(held.done) == len(steps):
            held.outcome = "passed"


def _collects_from(planned: Stay | None, station: str) -> bool:
    return planned is not None and planned.collect is not None and planned.collect.station == station


def _fit_on_board(held: Held, planned: Stay) -> None:
    collect = held.stay.collect if held.stay else None
    if held.station and COLLECT not in held.started:
        collect = planned.collect
    if not (collect or planned.drop):
        # A job with no delivery must end at a station, so it keeps the drop that it had.
        if held.whole.deliver:
            held.set_stay(None)
        return
    if planned.drop is None and not held.whole.deliver:
        return
    wanted = {step.key for step in planned.steps} if planned.drop else set(held.whole.steps)
    stay = Stay(collect, _with_prerequisites(held, wanted), planned.drop)
    if stay != held.stay:
        held.set_stay(stay)
    if len(held.done) == len(held.job.steps):
        held.outcome = "delivered"


def _with_prerequisites(held: Held, wanted: set[StepKey]) -> tuple[StepId, ...]:
    """The `wanted` and the started steps of `held` with all that they need, less those of its earlier stays."""
    needs = held.whole.prerequisites
    keys = wanted | set(held.started)
    for key in reversed(needs):
        if key in keys:
            keys.update(needs[key])
    earlier = dict(held.earlier)
    return tuple(StepId(*key) for key in needs if key in keys and key not in earlier)
