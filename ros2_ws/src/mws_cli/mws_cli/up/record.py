"""What the robots really did, as a plan file."""

import dataclasses
import math
from dataclasses import dataclass, field

from mws_core import Action, Plan
from mws_core.clock import Clock
from mws_core.protocol import Event


@dataclass
class _Run:
    """The events of one start of one executor, whose clock is `offset` behind ours."""

    latest: float = -math.inf
    offset: float = math.inf
    actions: list[Action] = field(default_factory=list)


class Record:
    """Robots measure on their own clocks. The event that was least delayed tells how each lies against ours."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._runs: dict[str, list[_Run]] = {}
        self._origin = math.inf

    def begin(self) -> None:
        """Time 0 is the first plan."""
        self._origin = min(self._origin, self._clock())

    def hear(self, event: Event) -> None:
        runs = self._runs.setdefault(event.source, [_Run()])
        if event.time < runs[-1].latest:
            runs.append(_Run())
        run = runs[-1]
        run.latest, run.offset = event.time, min(run.offset, self._clock() - event.time)
        run.actions.extend(event.done)

    def plan(self) -> Plan:
        timed = [(a.start + run.offset, a) for runs in self._runs.values() for run in runs for a in run.actions]
        origin = min([self._origin, *(start for start, _ in timed)])
        actions = [
            dataclasses.replace(action, start=round(start - origin, 4), duration=round(action.duration, 4))
            for start, action in sorted(timed, key=lambda pair: (pair[1].robot, pair[0]))
        ]
        return Plan(round(max((action.end for action in actions), default=0), 4), tuple(actions), solver="executed")
