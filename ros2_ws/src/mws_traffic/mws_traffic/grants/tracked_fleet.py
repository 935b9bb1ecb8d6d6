"""The robots that traffic control tracks, and what has yet to be stored, answered or rerouted for them."""

from dataclasses import replace

from mws_core import Scenario
from mws_core.model.mobility import UNLIMITED, Mobility
from mws_core.model.own_site import running_mobility
from mws_core.rules.reachability import home_of
from mws_traffic.grants.ledger import Ledger
from mws_traffic.grants.store import GrantStore
from mws_traffic.grants.tracked_robot import Footprint, Record, TrackedRobot
from mws_traffic.search.timetable import Timetable


class TrackedFleet:
    """The state that the controller's parts share. The `timetable` has the robots' courses; the `store` keeps both."""

    def __init__(self, timetable: Timetable, store: GrantStore) -> None:
        self.timetable = timetable
        self.ledger = Ledger(timetable)
        self.robots: dict[str, TrackedRobot] = {}
        self.unsaved: set[str] = set()
        """The robots whose records or grants differ from the stored ones."""
        self.unanswered: set[str] = set()
        """The robots for which there may be news, so that the next tick extends and sends their grants."""
        self.needs_repair = True
        """Whether every route must be checked and searched again, as after a closure or a halt."""
        self._roadmap = timetable.roadmap
        self._store = store
        self._saved_revision = -1

    @property
    def has_unsaved_routes(self) -> bool:
        """Whether any route or its times have changed since the last `save`."""
        return self.timetable.revision != self._saved_revision

    def has_unheard_robot(self) -> bool:
        """Whether a robot that may be on the lanes has sent no request since this process started."""
        return any(robot.request is None and not robot.record.removed for robot in self.robots.values())

    def restore(self, scenario: Scenario, now: float) -> None:
        """Track the `scenario`'s robots and the stored ones, as if each had been heard `now`. Raises InputError.

        A robot that has never been heard is taken to stand at its start.
        """
        for robot in scenario.robots:
            record = Record(home_of(robot, scenario.site), found_at=self.footprint_at(robot.start))
            self.robots[robot.name] = TrackedRobot(robot.name, record, now)
        listed = set(self.robots)
        for stored in self._store.load():
            record = stored.record
            if record.journal is None and not record.removed:
                continue
            if stored.course:
                self.timetable.courses[stored.name] = stored.course
            elif stored.held:
                record.found_at = self._what_remains_of(stored.held)
                record.anchored = False
            if stored.name in listed or not record.removed:
                self.robots[stored.name] = TrackedRobot(stored.name, record, now)
        for robot in scenario.robots:
            self.set_mobility(self.robots[robot.name], running_mobility(robot, has_traffic=True))
        self.unanswered.update(self.robots)

    def set_mobility(self, robot: TrackedRobot, mobility: Mobility) -> None:
        """Route a `robot` by this `mobility` from now on."""
        if mobility == self.timetable.mobilities.get(robot.name, UNLIMITED):
            return
        self._roadmap.allow_for(mobility)
        self.timetable.mobilities[robot.name] = mobility
        if course := self.timetable.courses.get(robot.name):
            course.mobility = mobility
        self.needs_repair = True

    def save(self) -> None:
        """Store all that has changed or, raising UnavailableError, none of it."""
        if not (self.unsaved or self.has_unsaved_routes):
            return
        rows = [(name, self.robots[name].record, self.ledger.held(self.robots[name])) for name in self.unsaved]
        # Times order the hops of different robots, so old and new ones must never be stored side by side.
        names = self.robots if self.has_unsaved_routes else self.unsaved
        self._store.save(rows, {name: self.timetable.courses.get(name) for name in names})
        self.unsaved.clear()
        self._saved_revision = self.timetable.revision

    def remove(self, robot: TrackedRobot) -> None:
        """Mark a robot as off the lanes, and free what it holds. Raises UnavailableError, and then changes nothing."""
        record = replace(robot.record, removed=True, anchored=False, found_at=None, put_at=None, may_be_put=False)
        self._store.save([(robot.name, record, [])], {robot.name: None})
        robot.record = record
        self.drop_course(robot)

    def drop_course(self, robot: TrackedRobot) -> None:
        """Take a robot out of the timetable, with its grant and its route."""
        if robot.name in self.timetable.courses:
            del self.timetable.courses[robot.name]
            self.timetable.touch()
            self.needs_repair = True
        robot.predecessor = None
        robot.in_the_way = []
        self.unsaved.add(robot.name)
        self.unanswered.add(robot.name)

    def footprint_at(self, *points: str) -> Footprint:
        """The footprint of a robot that stands at the first of these points, and may drive along the others."""
        at = self._roadmap.cells.site.locations[points[0]]
        return Footprint(points, at.x, at.y)

    def in_the_way_of(self, robot: TrackedRobot, footprint: Footprint) -> list[str]:
        """The other robots that hold part of a footprint, stand there without a course, or are just being put there."""
        hops = self.ledger.hops_along(footprint.points)
        if hops is None:
            return []
        conflicting = self._roadmap.conflict_mask(hops)
        names = self.timetable.holders(hops, robot.name)
        for other in self.robots.values():
            if other is robot:
                continue
            record = other.record
            kept_for_it = record.put_at if record.may_be_put else None
            for theirs in (record.found_at, kept_for_it):
                if theirs and conflicting[self.ledger.hops_along(theirs.points) or []].any():
                    names.append(other.name)
        return names

    def _what_remains_of(self, held: list[str]) -> Footprint | None:
        """A stored grant on a site that may have been edited: all of it, or else its first point that still exists."""
        if self.ledger.hops_along(held) is not None:
            return self.footprint_at(*held)
        known = [point for point in held if point in self._roadmap.index]
        return self.footprint_at(known[0]) if known else None
