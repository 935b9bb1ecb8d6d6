"""Tells each robot its grant, and people who holds what and who waits for whom."""

import functools
from collections.abc import Callable, Collection
from dataclasses import replace

from mws_core.protocol import Event
from mws_core.protocol.ways import RobotWay, TrafficStatus, WayArrival, WayGrant, WayPoint, WayRequest
from mws_core.runtime.clock import Clock, Pace
from mws_traffic.grants.explaining import Wait, cut_off_by, outages_before, wait_of
from mws_traffic.grants.gates import Gates
from mws_traffic.grants.tracked_fleet import TrackedFleet
from mws_traffic.grants.tracked_robot import TrackedRobot
from mws_traffic.graph.roadmap import Cell

_ARRIVAL_TOLERANCE = 2.0
"""Seconds by which a robot's expected arrival may shift before it is told."""
_RESEND_AFTER = 0.2
"""Real seconds before a grant that its robot has not acknowledged is sent again."""


class Reporter:
    """Puts the state of the `fleet` and its `gates` into messages: grants go to `send`, and warnings to `emit`."""

    def __init__(
        self,
        fleet: TrackedFleet,
        gates: Gates,
        clock: Clock,
        pace: Pace,
        send: Callable[[WayGrant], None],
        emit: Callable[[Event], None],
    ) -> None:
        self._fleet = fleet
        self._ledger = fleet.ledger
        self._roadmap = fleet.timetable.roadmap
        self._gates = gates
        self._clock = clock
        self._pace = pace
        self._send = send
        self._emit = emit
        self._warned: dict[str, str | None] = {}
        """By robot, the lasting wait that operators have been told of."""

    def answer(self, barred: Collection[Cell]) -> None:
        """Send each unanswered robot its grant, if that has changed or the robot has missed it. Save the fleet first.

        A robot that holds one of the `barred` cells is asked to give its grant back.
        """
        for name in sorted(self._fleet.unanswered):
            robot = self._fleet.robots[name]
            if robot.request is None:
                continue
            wait = self._wait_of(robot)
            self._warn_of(robot, wait)
            grant = self._grant_for(robot, robot.request, wait, barred)
            if _is_news(grant, robot):
                self._send_grant(robot, replace(grant, revision=grant.revision + 1))
            elif robot.request.heard != grant.revision and self._may_resend(robot):
                self._send_grant(robot, grant)
        self._fleet.unanswered.clear()

    def status(self, error: str) -> TrafficStatus:
        """Each robot's grant and wait. `error` says why nothing new is granted, or is empty."""
        ways = tuple(self._way_of(robot) for robot in self._fleet.robots.values())
        return TrafficStatus(self._roadmap.cells.clearance, ways, error)

    def _way_of(self, robot: TrackedRobot) -> RobotWay:
        cells = self._roadmap.cells
        held = self._ledger.held(robot)
        if not held and robot.record.found_at:
            held = [point for point in robot.record.found_at.points if point in self._roadmap.index]
        towards = ""
        if held:
            behind = held[-2] if len(held) > 1 else None
            towards, _ = cells.place_ahead(held[-1], behind)
        locations = [cells.site.locations[point] for point in held]
        wait = self._wait_of(robot)
        return RobotWay(
            robot=robot.name,
            granted=tuple(WayPoint(at.x, at.y, at.level) for at in locations),
            towards=towards,
            waits_for=wait.robot or "",
            detail=wait.detail or "",
            removed=robot.record.removed,
            route=tuple(point for point in self._ledger.ahead(robot) if point in cells.whole.locations),
        )

    def _grant_for(self, robot: TrackedRobot, request: WayRequest, wait: Wait, barred: Collection[Cell]) -> WayGrant:
        """A robot's present grant, under the revision of its last one."""
        record = robot.record
        points = self._ledger.held(robot)[: record.sent - record.passed + 1] if record.anchored else []
        halted = self._halted_in_the_way() if robot.cut_off else []
        return WayGrant(
            robot=robot.name,
            journal=request.journal,
            epoch=record.epoch,
            revision=robot.grant.revision if robot.grant else request.heard,
            first=record.passed,
            points=tuple(points),
            detail=wait.detail or "",
            recalled=record.anchored and self._ledger.is_recalled(robot, barred),
            may_be_put=record.may_be_put,
            removed=record.removed,
            cut_off=robot.cut_off,
            cut_off_by=cut_off_by(self._fleet.robots, halted, self._outages_before(robot)),
            shelter=robot.shelter or "",
        )

    def _may_resend(self, robot: TrackedRobot) -> bool:
        return self._clock() - robot.sent_at >= self._pace.real(_RESEND_AFTER)

    def _send_grant(self, robot: TrackedRobot, grant: WayGrant) -> None:
        now = self._clock()
        robot.grant = grant
        robot.sent_at = now
        robot.told_arrival = robot.arrival
        robot.told_stop_arrivals = robot.stop_arrivals
        arrives_in = max(0, robot.arrival - now) if robot.arrival else 0
        arrivals = tuple(WayArrival(place, max(0, time - now)) for place, time in robot.stop_arrivals)
        self._send(replace(grant, arrives_in=arrives_in, arrivals=arrivals))

    def _wait_of(self, robot: TrackedRobot) -> Wait:
        footprint = robot.record.put_at or robot.record.found_at
        holders = self._fleet.in_the_way_of(robot, footprint) if footprint else []
        mutex_held_by = functools.partial(self._mutex_between, robot)
        return wait_of(robot, self._fleet.robots, holders, self._outages_before(robot), mutex_held_by)

    def _mutex_between(self, robot: TrackedRobot, other: str) -> str | None:
        """The mutex group that the `other` robot holds, and that this one needs next."""
        courses = self._fleet.timetable.courses
        footprint = robot.record.put_at or robot.record.found_at
        if footprint:
            needed = self._ledger.hops_along(footprint.points) or []
        elif robot.in_the_way:
            needed = robot.blocked_way
        else:
            course = courses.get(robot.name)
            needed = course.hops[course.granted : course.granted + 1] if course else []
        if other in courses:
            return self._roadmap.shared_mutex(needed, courses[other].held)
        found_at = self._fleet.robots[other].record.found_at
        return self._roadmap.shared_mutex(needed, self._ledger.hops_along(found_at.points) or []) if found_at else None

    def _outages_before(self, robot: TrackedRobot) -> list[str]:
        return outages_before(robot.cut_off, self._gates.out_of_service())

    def _halted_in_the_way(self) -> list[str]:
        """The halted robots to blame. One that has halted at its own parking is blamed only where no other has."""
        courses = self._fleet.timetable.courses
        halted = [name for name in courses if self._fleet.robots[name].halted]
        not_parked = [name for name in halted if courses[name].held != [courses[name].parking]]
        return not_parked or halted

    def _warn_of(self, robot: TrackedRobot, wait: Wait) -> None:
        lasting = wait.detail if wait.for_good else None
        if lasting and lasting != self._warned.get(robot.name):
            self._emit(Event("traffic", f"{robot.name} {lasting}", warning=True, time=self._clock()))
        self._warned[robot.name] = lasting


def _is_news(grant: WayGrant, robot: TrackedRobot) -> bool:
    if robot.grant is None or _without_progress(grant) != _without_progress(robot.grant):
        return True
    if _stops_have_moved(robot):
        return True
    if robot.arrival is None or robot.told_arrival is None:
        return robot.arrival != robot.told_arrival
    return abs(robot.arrival - robot.told_arrival) > _ARRIVAL_TOLERANCE


def _stops_have_moved(robot: TrackedRobot) -> bool:
    if len(robot.stop_arrivals) != len(robot.told_stop_arrivals):
        return True
    pairs = zip(robot.stop_arrivals, robot.told_stop_arrivals, strict=True)
    return any(place != told or abs(time - then) > _ARRIVAL_TOLERANCE for (place, time), (told, then) in pairs)


def _without_progress(grant: WayGrant) -> dict[str, object]:
    """Keeps only where a grant ends, for comparing: that a robot has passed a point is no news to it."""
    end = grant.first + len(grant.points) if grant.points else 0
    return vars(grant) | {"first": end, "points": ()}
