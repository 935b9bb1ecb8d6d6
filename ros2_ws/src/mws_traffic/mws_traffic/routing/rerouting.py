"""When each robot's route is searched again, and from what estimates."""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

from mws_core.runtime.clock import Clock
from mws_traffic.grants.tracked_robot import TrackedRobot
from mws_traffic.routing.router import Router
from mws_traffic.routing.yielding import NOTICEABLE, ask_to_yield
from mws_traffic.search.timetable import HALTED, SOON, Course, Stop, Timetable

_FIRST_REVIEW = 2.0
_LAST_REVIEW = 60.0
"""A robot that waits has its route searched again each time that its wait has doubled, within these seconds."""
_PATIENCE = 120.0
"""Seconds on the way to one stop after which a robot's time counts double."""


class _Errand(NamedTuple):
    next_stop: str
    since: float


class Rerouting:
    """The longest waiting robot is searched for first."""

    def __init__(self, timetable: Timetable, router: Router, members: Mapping[str, TrackedRobot], clock: Clock) -> None:
        self._table = timetable
        self._roadmap = timetable.roadmap
        self._router = router
        self._members = members
        self._clock = clock
        self._discontent: set[str] = set()
        self._errands: dict[str, _Errand] = {}
        """By robot with a stop, the oldest first."""

    @property
    def next_due(self) -> float:
        return min((self._members[name].review_at for name in self._table.courses), default=math.inf)

    def ask(self, member: TrackedRobot) -> None:
        """What a robot wants has changed. Those whose way it blocks may now get through."""
        member.review_at = -math.inf
        self._note_errand(member)
        for name in self._discontent:
            other = self._members[name]
            other.review_at = min(other.review_at, self._clock() + _FIRST_REVIEW)

    def ask_all(self) -> None:
        for member in self._members.values():
            member.review_at = -math.inf

    def note_wait(self, member: TrackedRobot, waits: bool) -> None:
        if waits and member.waiting_since is None:
            member.waiting_since = self._clock()
            member.review_at = min(member.review_at, self._clock() + _FIRST_REVIEW)
        elif not waits and member.name not in self._discontent:
            member.waiting_since = None

    def run(self, repair: bool) -> list[str]:
        """Review the robots that are due, after a `repair` if need be. Return them, and any that made way for them."""
        now = self._clock()
        courses = self._table.courses
        due = [self._members[name] for name in courses if self._members[name].review_at <= now]
        if not (due or repair):
            return []
        for name, course in courses.items():
            self._estimate(self._members[name], course)
        self._table.touch()
        routes = {name: course.hops for name, course in courses.items()}
        if repair:
            self._router.repair()
        due.sort(key=lambda member: now if member.waiting_since is None else member.waiting_since)
        for member in due:
            self._router.review(member.name, self._seniors(member.name))
        weights = self._weights()
        for member in due:
            ask_to_yield(self._table, member.name, self._router.usable, weights)
        for member in due:
            self._take_stock(member)
        return [*(m.name for m in due), *(name for name, course in courses.items() if course.hops is not routes[name])]

    def _note_errand(self, member: TrackedRobot) -> None:
        errand = self._errands.get(member.name)
        if errand and member.stops[:1] == (errand.next_stop,):
            return
        self._errands.pop(member.name, None)
        if member.stops:
            self._errands[member.name] = _Errand(member.stops[0], self._clock())

    def _seniors(self, name: str) -> list[str]:
        """The robots that have been on the way to their next stops for longer than this one."""
        earlier = itertools.takewhile(lambda other: other != name, self._errands)
        return [other for other in earlier if other in self._table.courses]

    def _weights(self) -> dict[str, float]:
        """Those of the robots that are free to drive home."""
        now = self._clock()
        ages = {name: now - errand.since for name, errand in self._errands.items()}
        return {
            name: 1 + (ages.get(name, 0) / _PATIENCE) ** 2
            for name, course in self._table.courses.items()
            if not course.halted and self._router.is_homed(course)
        }

    def _take_stock(self, member: TrackedRobot) -> None:
        now = self._clock()
        name = member.name
        arrivals = self._table.arrivals(name)
        is_content = bool(member.halted) or self._router.is_content(name)
        serves = self._router.serves(name)
        member.arrival = now + arrivals[0] if serves and arrivals[0] < SOON else None
        member.in_the_way = [] if is_content or (serves and member.stops) else self._router.in_the_way(name)
        if is_content:
            self._discontent.discard(name)
        else:
            self._discontent.add(name)
            self.note_wait(member, waits=True)
        if member.halted:
            member.review_at = math.inf
        elif member.waiting_since is None:
            # The routes that it has to avoid may change meanwhile.
            is_delayed = self._table.delay(name) > NOTICEABLE
            member.review_at = now + max(_FIRST_REVIEW, arrivals[0] / 4) if is_delayed else math.inf
        else:
            member.review_at = now + min(max(now - member.waiting_since, _FIRST_REVIEW), _LAST_REVIEW)

    def _estimate(self, member: TrackedRobot, course: Course) -> None:
        now = self._clock()
        index = self._roadmap.index
        age = now - member.heard_at
        course.parking = index.get(member.record.parking, course.parking)
        wanted = member.request.stops if member.request else ()
        course.stops = [Stop(index[stop.place], stop.ready_in - age, stop.duration) for stop in wanted]
        if member.halted:
            course.free = HALTED
        elif course.granted:
            # A hop that is overdue is taken to need as long again.
            duration = self._roadmap.durations[course.hops[0]]
            course.free = min(abs(member.moved_at + duration - now), _LAST_REVIEW) - duration
        else:
            course.free = 0
            if course.stops and course.stops[0].point == course.point:
                point, ready, dwell = course.stops[0]
                course.stops = [Stop(point, abs(max(ready, -age) + dwell), 0), *course.stops[1:]]
