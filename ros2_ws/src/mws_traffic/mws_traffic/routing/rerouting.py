"""When each robot's route is searched again, and from what estimates."""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

from mws_core.runtime.clock import Clock
from mws_traffic.grants.tracked_robot import TrackedRobot
from mws_traffic.routing.router import Router
from mws_traffic.routing.sheltering import Sheltering
from mws_traffic.routing.standby import make_way
from mws_traffic.routing.yielding import NOTICEABLE, ask_to_yield
from mws_traffic.search.timetable import HALTED, SOON, STAY, Course, Stop, Timetable

_SHORTEST_INTERVAL = 2.0
_LONGEST_INTERVAL = 60.0
"""A robot that waits has its route searched again each time that its wait has doubled, within these seconds."""
_PATIENCE = 120.0
"""Seconds on the way to one stop after which a robot's time counts double."""
_URGENCY = 10.0
"""How many times as much a robot's time counts while it has an urgent stop."""
_AT_RISK = 100.0
"""The same while an item would go stale if it lost `_FRESH_MARGIN` seconds more."""
_FRESH_MARGIN = 60.0
_ON_STANDBY = 0.05
"""The same while it only drives to its post."""


class _Trip(NamedTuple):
    next_stop: str
    since: float


class Rerouting:
    """Calls the `router` for the `robots` that are due, having told the `timetable` how far each has got.

    A robot is due when its stops change, and from time to time while it waits or is delayed.
    """

    def __init__(self, timetable: Timetable, router: Router, robots: Mapping[str, TrackedRobot], clock: Clock) -> None:
        self._table = timetable
        self._roadmap = timetable.roadmap
        self._router = router
        self._robots = robots
        self._clock = clock
        self._incomplete: set[str] = set()
        """The robots that were last left without a complete route."""
        self._trips: dict[str, _Trip] = {}
        """By robot with a stop, the oldest first."""
        self._sheltering = Sheltering(timetable, router, robots)
        self.alarm = False
        """While it is on, routes serve no stop, and end at shelters in place of parkings."""

    @property
    def next_due(self) -> float:
        """When `run` next has something to do, by the clock."""
        return min((self._robots[name].reroute_at for name in self._table.courses), default=math.inf)

    def ask(self, robot: TrackedRobot) -> None:
        """Make a `robot` due, as its stops or its parking have changed. Those that it may have blocked follow soon."""
        robot.reroute_at = -math.inf
        self._note_trip(robot)
        for name in self._incomplete:
            other = self._robots[name]
            other.reroute_at = min(other.reroute_at, self._clock() + _SHORTEST_INTERVAL)

    def set_alarm(self, alarm: bool) -> None:
        """Begin an `alarm`, which drops every route, or with False end it. The next `run` must repair."""
        self.alarm = alarm
        for robot in self._robots.values():
            robot.shelter = None
        if alarm:
            self._router.cut_all()

    def ask_all(self) -> None:
        """Make every robot due."""
        for robot in self._robots.values():
            robot.reroute_at = -math.inf

    def note_wait(self, robot: TrackedRobot, waits: bool) -> None:
        """Note whether a `robot` `waits` for another. One that begins to wait is rerouted soon."""
        if waits and robot.waiting_since is None:
            robot.waiting_since = self._clock()
            robot.reroute_at = min(robot.reroute_at, self._clock() + _SHORTEST_INTERVAL)
        elif not waits and robot.name not in self._incomplete:
            robot.waiting_since = None

    def run(self, repair: bool) -> list[str]:
        """Reroute the robots that are due, the longest waiting first. With `repair`, first repair the timetable.

        Return their names, and those of any others whose routes or arrivals may have changed.
        """
        now = self._clock()
        courses = self._table.courses
        due = [self._robots[name] for name in courses if self._robots[name].reroute_at <= now]
        if not (due or repair):
            return []
        for robot in due:
            robot.makes_way = False
        for name, course in courses.items():
            self._estimate(self._robots[name], course)
        self._table.touch()
        routes = {name: course.hops for name, course in courses.items()}
        if repair:
            self._router.repair()
        if self.alarm:
            self._sheltering.assign()
        due.sort(key=lambda robot: now if robot.waiting_since is None else robot.waiting_since)
        for robot in due:
            self._router.reroute(robot.name, self._seniors(robot.name))
        weights = self._weights()
        for robot in due:
            ask_to_yield(self._table, robot.name, self._router.usable, weights)
        due += self._make_way(due)
        for robot in due:
            self._note_result(robot)
        for name in courses:
            self._note_arrivals(self._robots[name])
        changed = [name for name, course in courses.items() if course.hops is not routes[name] or course.stops]
        return [robot.name for robot in due] + changed

    def _make_way(self, rerouted: list[TrackedRobot]) -> list[TrackedRobot]:
        """Move the robots on standby that hold others up. Return those of them that were not `rerouted` anyway."""
        names = [robot.name for robot in rerouted]
        moved = make_way(self._table, self._router, self._robots, names)
        return [self._robots[name] for name in moved if name not in names]

    def _note_trip(self, robot: TrackedRobot) -> None:
        trip = self._trips.get(robot.name)
        if trip and robot.stops[:1] == (trip.next_stop,) and not robot.on_standby:
            return
        self._trips.pop(robot.name, None)
        if robot.stops and not robot.on_standby:
            self._trips[robot.name] = _Trip(robot.stops[0], self._clock())

    def _seniors(self, name: str) -> list[str]:
        """The robots that have been on the way to their next stops for longer than this one."""
        earlier = itertools.takewhile(lambda other: other != name, self._trips)
        return [other for other in earlier if other in self._table.courses]

    def _weights(self) -> dict[str, float]:
        """What a second counts for each robot that may be asked to yield: not halted, and with a route home."""
        now = self._clock()
        ages = {name: now - trip.since for name, trip in self._trips.items()}
        return {
            name: self._urgency(self._robots[name]) + (ages.get(name, 0) / _PATIENCE) ** 2
            for name, course in self._table.courses.items()
            if not course.halted and self._router.is_homed(course)
        }

    def _urgency(self, robot: TrackedRobot) -> float:
        if robot.on_standby:
            return _ON_STANDBY
        stops = robot.request.stops if robot.request else ()
        age = self._clock() - robot.heard_at
        arrivals = zip(stops, self._table.arrivals(robot.name)[:-1], strict=False)
        if any(stop.stale_in and stop.stale_in - age < arrival + _FRESH_MARGIN for stop, arrival in arrivals):
            return _AT_RISK
        return _URGENCY if any(stop.urgent for stop in stops) else 1

    def _note_arrivals(self, robot: TrackedRobot) -> None:
        """Note when a robot is expected at its stops. That moves with the others' delays, though its route stays."""
        now = self._clock()
        *at_stops, at_end = self._table.arrivals(robot.name)
        served = zip(robot.stops, at_stops, strict=False)
        robot.stop_arrivals = tuple((place, now + seconds) for place, seconds in served if seconds < SOON)
        if robot.stops:
            robot.arrival = robot.stop_arrivals[0][1] if robot.stop_arrivals else None
        else:
            robot.arrival = now + at_end if at_end < SOON else None

    def _note_result(self, robot: TrackedRobot) -> None:
        """Note who is in a rerouted robot's way, and when to reroute it again."""
        now = self._clock()
        name = robot.name
        arrivals = self._table.arrivals(name)
        is_complete = bool(robot.halted) or self._router.is_complete(name)
        serves = self._router.serves(name)
        is_blocked = not is_complete and not (serves and robot.stops)
        robot.in_the_way = self._router.in_the_way(name) if is_blocked else []
        way = self._router.quickest_way(name) if robot.in_the_way else None
        robot.blocked_way = way.hops if way else []
        if is_complete:
            self._incomplete.discard(name)
        else:
            self._incomplete.add(name)
            self.note_wait(robot, waits=True)
        robot.reroute_at = now + self._interval(robot, arrivals[0])

    def _interval(self, robot: TrackedRobot, arrives_in: float) -> float:
        """The seconds until a robot is rerouted again, if nothing happens meanwhile."""
        if robot.halted:
            return math.inf
        if robot.makes_way:
            return _SHORTEST_INTERVAL
        if robot.waiting_since is not None:
            waited = self._clock() - robot.waiting_since
            return min(max(waited, _SHORTEST_INTERVAL), _LONGEST_INTERVAL)
        if self._table.delay(robot.name) > NOTICEABLE:
            # The routes that it has to avoid may change meanwhile.
            return max(_SHORTEST_INTERVAL, arrives_in / 4)
        return math.inf

    def _estimate(self, robot: TrackedRobot, course: Course) -> None:
        """Bring a course's parking, stops and progress up to date, in seconds from now."""
        now = self._clock()
        index = self._roadmap.index
        age = now - robot.heard_at
        if self.alarm:
            course.parking = index[robot.shelter] if robot.shelter else self._table.point_after(course, course.granted)
        else:
            course.parking = index.get(robot.record.parking, course.parking)
        wanted = robot.request.stops if robot.request and not self.alarm else ()
        course.stops = [Stop(index[stop.place], stop.ready_in - age, stop.duration) for stop in wanted]
        if wanted and robot.on_standby:
            course.stops = [Stop(index[place], ready=0, dwell=STAY) for place in robot.stops]
        if robot.halted:
            course.free = HALTED
        elif course.granted and robot.at_gate_since is not None:
            # A door or a lift that has yet to come is taken to need as long again.
            course.free = min(now - robot.at_gate_since, _LONGEST_INTERVAL)
        elif course.granted:
            # A hop that is overdue is taken to need as long again.
            duration = self._table.own_hops(course).durations[course.hops[0]]
            remaining = min(abs(robot.moved_at + duration - now), _LONGEST_INTERVAL)
            course.free = remaining - duration
        else:
            course.free = 0
            if course.stops and course.stops[0].point == course.point and not robot.on_standby:
                point, ready, dwell = course.stops[0]
                # Likewise for the stay at a stop, which began no earlier than the robot's request.
                remaining = abs(max(ready, -age) + dwell)
                course.stops = [Stop(point, ready=remaining, dwell=0), *course.stops[1:]]
