"""Gets a base to a goal, with a bounded number of retries, and notices when it stalls."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from mws_core import Action, Robot, Site
from mws_core.protocol import Event
from mws_core.protocol.ways import WayGrant
from mws_core.runtime.clock import Clock
from mws_executor.bases.interface import Base, BaseReport
from mws_executor.driving.progress import Progress
from mws_executor.driving.routes import Intent, RouteNews, RouteSource, ShortestRoutes

RETRY_PAUSE = 2.0
"""The seconds between a failed drive and the next try."""
_MOVED = 1.0
"""The seconds of travel that count as moving on; less may be noise in the localisation."""
_OUTAGE_PATIENCE = 10.0
"""The seconds for which a base may have an `outage`, before its robot is out of service."""
_REMOVED = "an operator has declared it removed"


class Arrival(NamedTuple):
    """The base is expected at `place` at this `time` on the robot's clock."""

    place: str
    time: float


class Driver:
    """Drives one base to the goal that it was last given.

    In each tick call `poll`, then `head_for` or `halt`, then `settle`. A drive to an unchanged goal is left alone.

    Args:
        base: What it drives. With `GrantedRoutes`, this must be that source's `GrantedBase`.
        robot: For its name, and its base's `retries` and `stall_timeout`.
        clock: The robot's clock.
        emit: Hears of each departure, arrival and failure.
        routes: Where its routes come from; by default `ShortestRoutes`.

    Attributes:
        report: The base's latest report.
        stuck: Why it will not drive until it is rescued, or empty.
        out_of_service: The base's `outage`, once that has lasted; else empty.
        problem: Why the last try failed, until a drive ends; else empty.
        timetable: Its arrivals at its next stops, as traffic control last told them. None without traffic control.
    """

    def __init__(
        self,
        base: Base,
        robot: Robot,
        clock: Clock,
        emit: Callable[[Event], None],
        routes: RouteSource | None = None,
    ) -> None:
        self._base = base
        self._name = robot.name
        self._settings = robot.base
        self._clock = clock
        self._emit = emit
        self._routes: RouteSource = routes or ShortestRoutes()
        self.report = base.poll()
        self.stuck = ""
        self.out_of_service = ""
        self.problem = ""
        self.timetable: list[Arrival] | None = [] if self._routes.has_timetable else None
        self._route: list[str] = []
        self._site: Site | None = None
        self._departed: float | None = None
        self._arrival: float | None = None
        """When the source of routes expects the base at its goal, if it has said."""
        self._failures = 0
        self._retry_at = -math.inf
        self._progress = Progress(clock)
        """Of this try."""
        self._moved_from = self.report
        self._progressed = clock()
        """When the base last moved on, whichever the try or the goal."""
        self._in_service_at = clock()

    @property
    def goal(self) -> str:
        """The place that the base is driving to; empty if there is none, as between two tries."""
        return self._route[-1] if self._route else ""

    @property
    def held_up(self) -> float:
        """The seconds for which the base has had somewhere to go, and has not moved on."""
        trying = self._route or self._pausing
        return self._clock() - self._progressed if trying else 0

    @property
    def still_for(self) -> float:
        """The seconds since the base last moved on or set off, whether or not it has somewhere to go."""
        return self._clock() - self._progressed

    @property
    def held_back(self) -> float:
        """The seconds that traffic control's timetable adds to the quickest way to the goal; 0 with no timetable."""
        if self._arrival is None or self._site is None or not self.goal:
            return 0
        alone = self.report.time_to_place + self._site.travel(self.report.place, self.goal)
        return max(0, self._arrival - self._clock() - alone)

    @property
    def waits_its_turn(self) -> bool:
        """Whether the base stands for want of a grant, and the timetable says when it will be at its goal."""
        return self._routes.withheld and self._arrival is not None

    def stands_at(self, place: str) -> bool:
        """Whether the base is at rest at `place`, and sure of that."""
        report = self.report
        return report.state == "standing" and not report.between and not report.doubt and report.place == place

    def next_change(self) -> float:
        """The seconds until the drive needs another look, as when the base should arrive or try again."""
        if self._pausing:
            return self._retry_at - self._clock()
        return self._routes.next_change(self.report, self._route, self._site)

    def poll(self) -> None:
        """Read the base's report, and end the drive if it has arrived, failed or stalled."""
        report = self._base.poll()
        self.report = report
        self._follow_outage(report.outage)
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
        """Drive to `goal` on the open lanes of `site`. With none, or no way there, only clear the present lane."""
        is_unchanged = goal == self.goal and site is self._site
        if self.stuck or self._pausing or is_unchanged:
            return
        if goal != self.goal:
            self._arrival = None
        route = self._routes.route(self.report.place, goal, site)
        if not route:
            if self._route:
                self.halt()
                self._end_drive()
            return
        if not self._route and self.stands_at(route[-1]):
            return
        self._site = site
        is_under_way = self._route[-len(route) :] == route
        if not is_under_way:
            self._set_off(route)

    def halt(self) -> None:
        """Stop now, wherever the base is, and forget the goal."""
        self._routes.halt()
        if self._route:
            self._route = []
            self._base.halt()
            self.report = self._base.poll()

    def settle(self, intent: Intent) -> None:
        """End a tick: let the source of routes move the base on, and pass on what the robot means to do."""
        if self._routes.advance(self._with_stuck(intent), has_goal=bool(self.goal), pausing=self._pausing):
            self.poll()
        self._routes.announce(self._with_stuck(intent))  # that poll may have left it stuck

    def hear(self, grant: WayGrant) -> RouteNews | None:
        """Take a message from traffic control. Return its news, or None if it does not apply."""
        news = self._routes.hear(grant)
        if news is None:
            return None
        now = self._clock()
        self._arrival = now + news.arrives_in if news.arrives_in else None
        self.timetable = [Arrival(arrival.place, now + arrival.arrives_in) for arrival in grant.arrivals]
        if news.removed:
            self.stuck = _REMOVED
        return news

    def rescue(self, place: str) -> None:
        """Go on from `place`, where a person says that the robot stands, and be stuck no longer."""
        self._base.relocalise(place)
        self.report = self._base.poll()
        self.stuck = ""
        self._retry_at = -math.inf
        self._end_drive()

    @property
    def _pausing(self) -> bool:
        return self._clock() < self._retry_at

    def _follow_outage(self, outage: str) -> None:
        if not outage:
            if self.out_of_service:
                self._say("is back in service")
            self.out_of_service = ""
            self._in_service_at = self._clock()
        elif self._clock() - self._in_service_at > _OUTAGE_PATIENCE:
            if not self.out_of_service:
                self._say(f"is out of service, so its unclaimed jobs go to others: {outage}", warning=True)
            self.out_of_service = outage

    def _with_stuck(self, intent: Intent) -> Intent:
        """A drive can fail for good after the tick has decided that the robot is not halted."""
        if self.stuck and not intent.halted:
            return replace(intent, halted="stuck")
        return intent

    def _set_off(self, route: list[str]) -> None:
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

    def _stalled_for(self, report: BaseReport) -> float:
        """Standing for want of a grant is no stall, however long traffic control takes to answer."""
        if self._routes.withheld:
            report = replace(report, state="waiting")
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
            advice = f"mws rescue {self._name} --at PLACE"
            self._say(f"is stuck near {self.report.place} ({self.problem}): {advice}", warning=True)
        else:
            self._say(f"tries again, as {self.problem}", warning=True)
