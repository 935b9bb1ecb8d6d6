"""Gets a base to a goal: along open lanes, with bounded retries, noticing when it stalls."""

import math
from collections.abc import Callable

from mws_core import Action, Robot, Site
from mws_core.clock import Clock
from mws_core.protocol import Event
from mws_executor.bases.interface import Base
from mws_executor.progress import Progress

RETRY_PAUSE = 2.0


class Driver:
    """Call `poll`, then `head_for` or `halt`, as often as you like: a drive to an unchanged goal is left alone."""

    def __init__(self, base: Base, robot: Robot, clock: Clock, emit: Callable[[Event], None]) -> None:
        self._base, self._name, self._settings, self._clock, self._emit = base, robot.name, robot.base, clock, emit
        self._departed: float | None = None
        self.report = base.poll()
        self.stuck = ""
        self.problem = ""
        self._route: list[str] = []
        self._site: Site | None = None
        self._failures = 0
        self._retry_at = -math.inf
        self._progress = Progress(clock)

    @property
    def goal(self) -> str:
        return self._route[-1] if self._route else ""

    def stands_at(self, place: str) -> bool:
        report = self.report
        return report.state == "standing" and not report.between and not report.doubt and report.place == place

    def poll(self) -> None:
        self.report = report = self._base.poll()
        if not self._route:
            return
        if self.stands_at(self.goal):
            self._route, self._failures, self.problem = [], 0, ""
            self._arrive()
        elif report.state in ("failed", "standing"):
            self._fail(report.detail or report.doubt or "the base stopped short of its goal")
        elif self._progress.stalled_for(report) > self._settings.stall_timeout:
            self._fail(f"no progress for {self._settings.stall_timeout:g} s")

    def head_for(self, goal: str | None, site: Site) -> None:
        """Drive to `goal`. With none, or no way there, only clear the present lane."""
        if self.stuck or self._clock() < self._retry_at or (goal == self.goal and site is self._site):
            return
        place = self.report.place
        route = (site.route(place, goal) if goal else []) or [place]
        self._site = site
        if self._route[-len(route) :] == route or (not self._route and self.stands_at(route[-1])):
            return
        if route[-1] != self.goal and not self.problem:
            self._say(f"drives to {route[-1]}")
        if self._departed is None:
            self._departed = self._clock()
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
        self._route, self._failures, self.stuck, self.problem = [], 0, "", ""
        self._base.relocalise(place)
        self.report = self._base.poll()
        self._retry_at = -math.inf
        self._arrive()

    def _arrive(self) -> None:
        if self._departed is not None:
            move = Action(
                self._name, "move", self._departed, self._clock() - self._departed, location=self.report.place
            )
            self._departed = None
            self._emit(Event(self._name, f"{self._name} is at {move.location}", time=self._clock(), done=(move,)))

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
