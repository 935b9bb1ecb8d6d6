"""What the robots really did, as a plan file."""

import dataclasses
import json
import math
import tempfile
import threading
from dataclasses import dataclass

from mws_core import Action, Plan
from mws_core.protocol import Event
from mws_core.runtime.clock import Clock


@dataclass
class _Run:
    """One start of one executor. Its clock is `offset` fleet seconds behind ours, and last read `latest`."""

    latest: float = -math.inf
    offset: float = math.inf


class Record:
    """Collects the actions that robots report, and puts them all on `clock`, in fleet seconds.

    Each robot measures on a clock of its own. An event arrives some time after it is stamped, so the least difference
    between arrival and stamp is the best estimate of that clock's offset. A fleet may run for months, so the actions
    wait in a temporary file.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._runs: list[_Run] = []
        self._current: dict[str, int] = {}
        self._origin = math.inf
        self._lock = threading.Lock()
        self._spool = tempfile.TemporaryFile("a+")  # noqa: SIM115 - it lasts as long as the record

    def begin(self) -> None:
        """Note that the first plan is out, which is time 0. Later calls change nothing."""
        self._origin = min(self._origin, self._clock())

    def hear(self, event: Event) -> None:
        """Keep the actions of `event`. A time that has gone back means that its source has started again."""
        if event.source in ("queue", "planner", "web") and not event.done:
            return
        with self._lock:
            number = self._current.get(event.source)
            if number is None or event.time < self._runs[number].latest:
                number = self._current[event.source] = len(self._runs)
                self._runs.append(_Run())
            run = self._runs[number]
            run.latest = event.time
            run.offset = min(run.offset, self._clock() - event.time)
            for action in event.done:
                print(json.dumps([number, dataclasses.astuple(action)]), file=self._spool)

    def plan(self) -> Plan:
        """The actions heard so far, by robot and then by start."""
        with self._lock:
            self._spool.seek(0)
            heard = [(self._runs[number], Action(*fields)) for number, fields in map(json.loads, self._spool)]
        timed = [(action.start + run.offset, action) for run, action in heard]
        origin = min([self._origin, *(start for start, _ in timed)])
        actions = [
            dataclasses.replace(action, start=round(start - origin, 4), duration=round(action.duration, 4))
            for start, action in sorted(timed, key=lambda pair: (pair[1].robot, pair[0]))
        ]
        return Plan(round(max((action.end for action in actions), default=0), 4), tuple(actions), solver="executed")
