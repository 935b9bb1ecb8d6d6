"""Lets robots into the timetable, and lengthens their grants as far as the other robots and the gates allow."""

from collections.abc import Collection

from mws_core.runtime.clock import Clock
from mws_traffic.grants.gates import Gates
from mws_traffic.grants.tracked_fleet import TrackedFleet
from mws_traffic.grants.tracked_robot import TrackedRobot
from mws_traffic.graph.roadmap import Cell


class Granter:
    """Decides how far each robot of the `fleet` may drive: about `lookahead` seconds past the hop under way.

    The ledger first keeps hops for a robot. The `gates` then say how much of that it may be told of.
    """

    def __init__(self, fleet: TrackedFleet, gates: Gates, clock: Clock, lookahead: float) -> None:
        self._fleet = fleet
        self._ledger = fleet.ledger
        self._gates = gates
        self._clock = clock
        self._lookahead = lookahead

    def admit(self) -> None:
        """Give each robot the place where it was found, or is to be put, once nobody else is in the way."""
        fleet = self._fleet
        for name, robot in fleet.robots.items():
            record = robot.record
            if record.found_at or record.put_at:
                fleet.unanswered.add(name)
            if record.put_at and not record.may_be_put and not fleet.in_the_way_of(robot, record.put_at):
                record.may_be_put = True
                fleet.unsaved.add(name)
            if record.found_at is None:
                continue
            is_admitted = self._ledger.admit(robot, record.found_at)
            if is_admitted:
                robot.moved_at = self._clock()
                fleet.timetable.touch()
                fleet.needs_repair = True
                fleet.unsaved.add(name)

    def withdraw(self, robot: TrackedRobot) -> None:
        """Take back what a `robot` has not been told of, so that its next route may turn round before a door or lift.

        If that route leads the same way, the next `extend` grants it again, and the door or lift notices nothing.
        """
        has_shrunk = self._ledger.withdraw(robot)
        if has_shrunk:
            self._fleet.unsaved.add(robot.name)
            self._fleet.unanswered.add(robot.name)

    def extend(self, barred: Collection[Cell]) -> list[TrackedRobot]:
        """Lengthen the grants of the robots for which something may have changed, and return those robots.

        A robot that holds one of the `barred` cells gets no more until it has given that back.
        """
        fleet = self._fleet
        due = [robot for robot in fleet.robots.values() if self._may_get_further(robot)]
        for robot in due:
            fleet.unanswered.add(robot.name)
            before = self._extent(robot)
            self._extend(robot, barred)
            if self._extent(robot) != before:
                fleet.unsaved.add(robot.name)
        return due

    def _may_get_further(self, robot: TrackedRobot) -> bool:
        fleet = self._fleet
        if robot.name in fleet.unanswered or robot.gate:
            return True
        if robot.predecessor is None:
            return False
        return robot.predecessor in fleet.unanswered or fleet.has_unsaved_routes

    def _extent(self, robot: TrackedRobot) -> tuple[int, int]:
        """How many hops a robot holds, and the last point that it has been told of."""
        course = self._fleet.timetable.courses.get(robot.name)
        return course.granted if course else 0, robot.record.sent

    def _extend(self, robot: TrackedRobot, barred: Collection[Cell]) -> None:
        record = robot.record
        is_on_course = record.anchored and robot.name in self._fleet.timetable.courses
        robot.predecessor = None
        if is_on_course and not robot.halted and not self._ledger.is_recalled(robot, barred):
            self._ledger.extend(robot, self._lookahead)
        is_recalled = self._ledger.is_recalled(robot, barred)
        way = self._ledger.held(robot)
        cells_sent = record.sent - record.passed
        to_prepare = way[: cells_sent + 1] if robot.halted or is_recalled else way
        cells, robot.gate = self._gates.passable(robot.name, to_prepare, cells_sent)
        if robot.gate is None or cells_sent:
            robot.at_gate_since = None
        elif robot.at_gate_since is None:
            robot.at_gate_since = self._clock()
        if is_on_course and not is_recalled:
            if cells_sent == 0:
                robot.moved_at = self._clock()
            record.sent = max(record.sent, record.passed + min(cells, len(way) - 1))
