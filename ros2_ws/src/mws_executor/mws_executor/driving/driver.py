"""Gets a base to a goal: along open lanes, with bounded retries, noticing when it stalls."""

import math
from collections.abc import Callable

from mws_core import Action, Robot, Site
from mws_core.protocol import Event
from mws_core.runtime.clock import Clock
from mws_executor.bases.interface import Base, BaseReport
from mws_executor.driving.progress import Progress

RETRY_PAUSE = 2.0
_MOVED = 1.0
"""The seconds of travel that count as moving on; less may be noise in the localisation."""


class Driver:
    """Call `poll`, then `head_for` or `halt`, as often as you like: a drive to an unchanged goal is left alone."""

    def __init__(self, base: Base, robot: Robot, clock: Clock, emit: Callable[[Event], None]) -> None:
        self._base = base
        self._name = robot.name
        self._settings = robot.base
        self._clock = clock
        self._emit = emit
        self.report = base.poll()
        self.stuck = ""
        self.problem = ""
        self._route: list[str] = []
        self._site: Site | None = None
        self._departed: float | None = None
        self._failures = 0
        self._retry_at = -math.inf
        self._progress = Progress(clock)
        """Of this try."""
        self._moved_from = self.report
        self._progressed = clock()
        """When the base last moved on, whichever the try or the goal."""

    @property
    def goal(self) -> str:
        return self._route[-1] if self._route else ""

    @property
    def held_up(self) -> float:
        """The seconds for which the base has had somewhere to go, and has not moved on."""
        trying = self._route or self._clock() < self._retry_at
        return self._clock() - self._progressed if trying else 0

    def stands_at(self, place: str) -> bool:
        report = self.report
        return report.state == "standing" and not report.between and not report.doubt and report.place == place

    def next_change(self) -> float:
        """The seconds until the base should arrive, or try again."""
        if self._clock() < self._retry_at:
            return self._retry_at - self._clock()
        if self.report.state != "driving" or self._site is None or self.report.place not in self._route:
            return math.inf
        rest = self._route[self._route.index(self.report.place) :]
        return self.report.time_to_place + sum(self._site.leg_times(rest)) or math.inf

    def poll(self) -> None:
        self.report = report = self._base.poll()
        before = self._moved_from
        if report.place != before.place or abs(report.time_to_place - before.time_to_place) > _MOVED:
            self._moved_from = report
            self._progressed = self._clock()
        if not self._route:
            return
        if self.stands_at(self.goal):
            self._end_drive()
        elif report.state in ("failed", "standing"):
            self._fail(report.detail or report.doubt or "the base stopped short of its goal")
        elif self._stalled_for(report) > self._settings.stall_timeout:
            self._fail(f"no progress for {self._settings.stall_timeout:g} s")

    def head_for(self, goal: str | None, site: Site) -> None:
        """Drive to `goal`. With none, or no way there, only clear the present lane."""
        if self.stuck or self._clock() < self._retry_at or (goal == self.goal and site is self._site):
            return
        place = self.report.place
        route = (site.route(place, goal) if goal else []) or [place]
        if not self._route and self.stands_at(route[-1]):
            return
        self._site = site
        if self._route[-len(route) :] == route:
            return
        if route[-1] != self.goal and not self.problem:
            self._say(f"drives to {route[-1]}")
        if self._departed is None:
            self._departed = self._clock()
        if not (self._route or self.problem):
            self._progressed = self._clock()
        self._route = route
        self._progress = Progress(self._clock)
        self._base.go(route)
        self.poll()

    def halt(self) -> None:
        if self._route:
            self._route = []
            self._base.halt()
            self.report = self._base.poll()

    def rescue(self, place: str) -> None:
        self._base.relocalise(place)
        self.report = self._base.poll()
        self.stuck = ""
        self._retry_at = -math.inf
        self._end_drive()

    def _stalled_for(self, report: BaseReport) -> float:
        return self._progress.stalled_for(report)

    def _end_drive(self) -> None:
        self._route = []
        self._failures = 0
        self.problem = ""
        if self._departed is not None:
            now = self._clock()
            move = Action(self._name, "move", self._departed, now - self._departed, location=self.report.place)
            self._departed = None
            self._emit(Event(self._name, f"{self._name} is at {move.location}", time=now, done=(move,)))

    def _say(self, text: str, warning: bool = False) -> None:
        self._emit(Event(self._name, f"{self._name} {text}", warning, time=self._clock()))

    def _fail(self, cause: str) -> None:
        self.problem = f"the drive to {self.goal} failed: {cause}"
        self.halt()
        self._failures += 1
        self._retry_at = self._clock() + RETRY_PAUSE
        if self._failures > self._settings.retries:
            self.stuck = self.problem
            mend = f"mws rescue {self._name} --at PLACE"
            self._say(f"is stuck near {self.report.place} ({self.problem}): {mend}", warning=True)
        else:
            self._say(f"tries again, as {self.problem}", warning=True)
