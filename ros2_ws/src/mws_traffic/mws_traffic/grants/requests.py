"""Reads the robots' requests: which to believe, and what each says about where its robot is.

A robot numbers the points of its way, and reports the last one that it has passed and those that it still holds. It
begins a new epoch when it gives a grant back, and the grants of earlier epochs then count for nothing.
"""

import itertools
import math
from collections.abc import Callable, Collection
from dataclasses import replace

from mws_core.protocol import is_namespace
from mws_core.protocol.numbering import boots_of, first_number
from mws_core.protocol.ways import WayGrant, WayRequest
from mws_core.runtime.clock import Clock, Pace
from mws_traffic.grants.tracked_fleet import TrackedFleet
from mws_traffic.grants.tracked_robot import Footprint, Record, TrackedRobot
from mws_traffic.graph.roadmap import Cell

_MOST_STOPS = 8
_LONGEST_SPAN = 1e10
"""Seconds. A request with a longer wait or stay is malformed."""


class RequestReader:
    """Brings the `fleet` up to date with each request. It uses `send` only to tell a robot to skip to new numbers."""

    def __init__(self, fleet: TrackedFleet, clock: Clock, pace: Pace, send: Callable[[WayGrant], None]) -> None:
        self._fleet = fleet
        self._ledger = fleet.ledger
        self._known_points = fleet.timetable.roadmap.index
        self._clock = clock
        self._pace = pace
        self._send = send

    def read(self, request: WayRequest, barred: Collection[Cell]) -> bool:
        """Take in a request, and return whether its robot's stops or parking have changed.

        An unknown robot joins the fleet. `barred` are the cells that no robot may enter now.
        """
        if not (is_namespace(request.robot) and _is_sane(request)):
            return False
        robots = self._fleet.robots
        if request.robot not in robots:
            robots[request.robot] = TrackedRobot(request.robot, Record(request.parking), self._clock())
        robot = robots[request.robot]
        if self._is_outdated(request, robot):
            self._ask_to_skip_ahead(request, robot)
            return False
        record = robot.record
        before = replace(record)
        aim_before = robot.stops, robot.on_standby
        stops = itertools.takewhile(lambda stop: stop.place in self._known_points, request.stops[:_MOST_STOPS])
        robot.request = replace(request, stops=tuple(stops))
        robot.heard_at = self._clock()
        self._update(record, request)
        if request.held and not record.removed:
            self._locate(robot, request, barred)
        if record != before:
            self._fleet.unsaved.add(robot.name)
        record.sequence = request.sequence  # after the comparison, as a new number alone is not worth a write
        self._fleet.unanswered.add(robot.name)
        return (robot.stops, robot.on_standby) != aim_before or record.parking != before.parking

    def _is_silent(self, robot: TrackedRobot) -> bool:
        return self._clock() - robot.heard_at > self._pace.silence

    def _is_outdated(self, request: WayRequest, robot: TrackedRobot) -> bool:
        """A robot with a new journal is believed once the old one is silent, as two executors may share its name."""
        record = robot.record
        if record.journal is None:
            return False
        if record.journal == request.journal:
            return request.sequence <= record.sequence
        return not self._is_silent(robot)

    def _ask_to_skip_ahead(self, request: WayRequest, robot: TrackedRobot) -> None:
        """A robot whose journal was restored repeats old numbers. An empty grant names an unused epoch for it."""
        record = robot.record
        if request.journal == record.journal and self._is_silent(robot):
            boots = boots_of(record.sequence) + 1
            self._send(WayGrant(robot.name, request.journal, first_number(boots)))

    def _update(self, record: Record, request: WayRequest) -> None:
        """Copy all but the robot's position and the sequence number."""
        if request.journal != record.journal or request.epoch != record.epoch:
            record.anchored = False
        record.journal = request.journal
        record.epoch = request.epoch
        record.parking = request.parking
        put_at = self._fleet.footprint_at(request.put_at) if request.put_at in self._known_points else None
        if put_at != record.put_at:
            record.may_be_put = False
        record.put_at = put_at
        if put_at:
            record.removed = False

    def _locate(self, robot: TrackedRobot, request: WayRequest, barred: Collection[Cell]) -> None:
        """Believe a robot about what it holds."""
        record = robot.record
        if record.anchored and request.passed < record.passed:
            return
        if record.anchored and self._follows_its_grant(robot, request):
            record.sent = max(record.sent, request.passed + len(request.held) - 1)
            if request.passed > record.passed:
                self._ledger.release(robot, request.passed)
                robot.moved_at = self._clock()
            return
        robot.moved_at = self._clock()
        is_on_the_lanes = self._ledger.hops_along(request.held) is not None
        if is_on_the_lanes:
            has_resumed = self._ledger.resume(robot, request.held, request.passed, barred)
            if has_resumed:
                self._fleet.needs_repair = True
                return
        record.anchored = False
        record.found_at = Footprint(request.held, request.x, request.y)
        if is_on_the_lanes:
            record.passed = request.passed
            self._fleet.drop_course(robot)

    def _follows_its_grant(self, robot: TrackedRobot, request: WayRequest) -> bool:
        """Whether the points that a robot says it holds are those that its grant has under the same numbers."""
        ahead = self._ledger.held(robot)[request.passed - robot.record.passed :]
        return tuple(ahead[: len(request.held)]) == request.held


def _is_sane(request: WayRequest) -> bool:
    spans = [span for stop in request.stops for span in (stop.ready_in, stop.duration)]
    return all(0 <= span <= _LONGEST_SPAN for span in spans) and math.isfinite(request.x + request.y)
