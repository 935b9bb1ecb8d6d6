"""What one machine, or the hand-over, is doing."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mws_core import StepKey
from mws_core.model.jobs import Kind, Step
from mws_executor.journal import Held
from mws_executor.payloads.interface import Task, TaskReport

_BUTTON = "the button"
"""Stands in the history for whoever has pressed it."""
_HANDED_OVER_AS: dict[Kind, Kind] = {"collect": "fetch", "drop": "deliver"}


def task_kind(key: StepKey) -> Kind:
    """What a payload is told of the step `key`: to a hand-over, a collect is a fetch, and a drop a delivery."""
    kind, _ = key
    return _HANDED_OVER_AS.get(kind, kind)


class HeldStep(NamedTuple):
    """The step `key` of the job `held`."""

    held: Held
    key: StepKey

    @property
    def step(self) -> Step:
        """As its job describes it."""
        return self.held.job.steps[self.key]


@dataclass
class Running:
    """A step under way or, in a visit, several that are one task of the hand-over.

    Attributes:
        held: Its job.
        key: Which step of that job it is.
        since: When it started, on the robot's clock.
        report: Its payload's latest report.
        others: The other steps of the same visit.
        confirmed_by: The name of who has confirmed it, which may be empty; None until somebody has.
        alert_at: When staff are told that its machine waits, if it still does then; None while it does not wait.
    """

    held: Held
    key: StepKey
    since: float
    report: TaskReport
    others: list[HeldStep] = field(default_factory=list)
    confirmed_by: str | None = None
    alert_at: float | None = None

    @property
    def steps(self) -> list[HeldStep]:
        """The first step, and the `others`."""
        return [HeldStep(self.held, self.key), *self.others]

    @property
    def duration(self) -> float:
        """The stated seconds of all its steps."""
        return sum(part.step.duration for part in self.steps)

    def keys_of(self, held: Held) -> list[StepKey]:
        """Those of its steps that belong to the job `held`."""
        return [part.key for part in self.steps if part.held is held]

    def person_for(self, held: Held) -> str:
        """Who has loaded or taken the job `held`: whoever opened its compartment, or else whoever confirmed."""
        if held.opened_by:
            return held.opened_by
        return _BUTTON if self.confirmed_by is None else self.confirmed_by

    def go_on_without(self, held: Held) -> bool:
        """Take the job `held` out of the visit, unless no other is left. Return whether one is."""
        rest = [part for part in self.steps if part.held is not held]
        if rest:
            (self.held, self.key), *self.others = rest
        return bool(rest)

    def task(self, document: bytes) -> Task:
        """What its payload is asked to do, with the job's `document`."""
        held = self.held
        kind, index = self.key
        name = f"{held.claim}/{held.job.id}/{kind}{index}/{held.retries}"
        item = "the items" if self.others else held.job.steps[self.key].item or ""
        return Task(name, held.job.id, task_kind(self.key), item, self.duration, document)

    def time_left(self, now: float) -> float:
        """The seconds that it will still take. One that has overrun is taken to need as long again as its overrun."""
        return max(self.report.remaining, now - self.since - self.duration)
