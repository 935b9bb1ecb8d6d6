"""Times each lane that a robot drives undisturbed, and each hand-over, for the planner to learn from."""

import contextlib
import math
from collections import deque
from typing import NamedTuple

from mws_core import Action, Job, Site
from mws_core.protocol import Timing
from mws_core.runtime.clock import Clock
from mws_executor.bases.interface import BaseReport

_KEPT = 50
"""The most timings that wait to be passed on."""
_ON_PACE = 0.02
"""The share by which a lane's time may be off and still count as the stated one."""


class _Entered(NamedTuple):
    source: str
    time: float


class Stopwatch:
    """Measures how long lanes and hand-overs really take. Show it every report of the base.

    A lane on which the base waited, stopped or was not sure of its position is not timed.

    Args:
        site: Has the stated time of each lane.
        report: The base's first report.
        clock: The robot's clock.

    Attributes:
        timings: Those not yet passed on. Whoever passes them on clears it.
    """

    def __init__(self, site: Site, report: BaseReport, clock: Clock) -> None:
        self._site = site
        self._clock = clock
        self._report = report
        self._seen = clock()
        self._lane: _Entered | None = None
        self._off_pace = False
        self.timings: deque[Timing] = deque(maxlen=_KEPT)

    def next_look(self) -> float:
        """The seconds until the base passes a place. A robot that keeps the stated pace is not worth waking for it."""
        report = self._report
        if self._off_pace and report.state == "driving" and report.time_to_place:
            return report.time_to_place
        return math.inf

    def watch(self, report: BaseReport) -> None:
        """Take the base's latest `report`, and time the lane that it has finished, if any."""
        now = self._clock()
        before = self._report
        # Not the moment of the next report: Nav2 heads on a metre early, and a simulated base is seldom looked at.
        passed = self._seen + before.time_to_place
        if report.place != before.place:
            self._finish_lane(before.place, passed)
            self._lane = _Entered(before.place, passed) if report.between else None
        elif not report.between:
            self._finish_lane(before.place, min(passed, now))
        if report.state != "driving" or report.doubt:
            self._lane = None
        self._report = report
        self._seen = now

    def note_step(self, job: Job, done: Action) -> None:
        """Time the step of `job` that is now `done`, if it is a fetch or a delivery."""
        if done.type == "fetch" or done.type == "deliver":
            self.timings.append(Timing(done.type, done.location, "", job.steps[done.step].duration, done.duration))

    def _finish_lane(self, target: str, time: float) -> None:
        lane = self._lane
        self._lane = None
        if lane is None or time <= lane.time:
            return
        with contextlib.suppress(KeyError):  # no lane: it has passed several places between two looks
            [stated] = self._site.leg_times([lane.source, target])
            seconds = time - lane.time
            self._off_pace |= abs(seconds - stated) > _ON_PACE * stated
            self.timings.append(Timing("lane", lane.source, target, stated, seconds))
