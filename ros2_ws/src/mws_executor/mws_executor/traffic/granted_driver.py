"""A driver under traffic control: it asks for its routes, and waits for its turns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from mws_core import Process, Robot, Site
from mws_core.model.cells import Cells
from mws_core.protocol import Event
from mws_core.protocol.numbering import boots_of, first_number
from mws_core.protocol.ways import WayGrant, WayRequest, WayStop
from mws_core.runtime.clock import Clock, Pace
from mws_executor.bases.interface import Base, BaseReport
from mws_executor.driving.driver import Driver
from mws_executor.jobs.agenda import Entry
from mws_executor.jobs.steps import HANDOVER, StepExecutor
from mws_executor.jobs.workload import Workload
from mws_executor.journal import Journal
from mws_executor.traffic.granted_base import GrantedBase
from mws_executor.traffic.stops import next_stops

_UNKNOWN_STAY = 60.0
_REMOVED = "an operator has declared it removed"


@dataclass(frozen=True)
class TrafficLink:
    """`send` does not block, and may lose a request. The robot's base must have been made for `cells.site`."""

    cells: Cells
    send: Callable[[WayRequest], None]
    parkings: frozenset[str] = frozenset()
    """Those of the whole fleet. Each is one robot's alone, and so is a charger there."""


class GrantedDriver(Driver):
    """Set `agenda` before steering, and call `settle` after it. With nowhere else to go, the robot goes home."""

    def __init__(
        self,
        base: Base,
        robot: Robot,
        link: TrafficLink,
        journal: Journal,
        work: tuple[Workload, StepExecutor],
        clock: Clock,
        pace: Pace,
        emit: Callable[[Event], None],
    ) -> None:
        self._granted = GrantedBase(base, link.cells, journal)
        super().__init__(self._granted, robot, clock, emit)
        self._parking = robot.parking or robot.start
        self._link = link
        self._journal = journal
        self._workload, self._steps = work
        self._pace = pace
        self.agenda: Sequence[Entry] = ()
        self.grant = WayGrant(robot.name, journal.identity, 0)
        """The last one heard."""
        self._stop: str | None = None
        self._arrival: float | None = None
        self._sequence = first_number(journal.memory.boots)
        self._gist: object = None
        self._sent_at = -math.inf
        self._unmoved_since = clock()
        self._is_held = True
        """Whether the last `settle` left the base standing, with nothing to drive."""

    @property
    def held_back(self) -> float:
        """The seconds that the timetable has the robot lose on the way to its goal."""
        if self._arrival is None or self._site is None or not self.goal:
            return 0
        alone = self.report.time_to_place + self._site.travel(self.report.place, self.goal)
        return max(0, self._arrival - self._clock() - alone)

    def hear(self, grant: WayGrant) -> None:
        base = self._granted
        if grant.journal == self._journal.identity and boots_of(grant.epoch) > self._journal.memory.boots:
            self._count_on_from(grant.epoch)
        if (grant.journal, grant.epoch) != (self._journal.identity, base.holding.epoch):
            return
        self.grant = grant
        self._arrival = self._clock() + grant.arrives_in if grant.arrives_in else None
        base.holding.extend(grant)
        if grant.may_be_put:
            base.put_down()
        elif grant.removed and not (base.removed or base.put_at):
            base.removed = True
            base.give_up_grant()
            self.stuck = _REMOVED

    def head_for(self, goal: str | None, site: Site) -> None:
        can_park = site.reaches(self.report.place, self._parking)
        # A robot that cannot get home would rest at its goal for ever, in the way of the others.
        may_stay = can_park or goal in site.chargers
        is_stop = goal == self._first_stop() or (may_stay and goal != self._parking)
        self._stop = goal if is_stop else None
        goal = self._stop or (self._parking if can_park else None)
        if goal != self.goal:
            self._arrival = None
        if goal or self._granted.has_way_ahead:
            super().head_for(goal, site)
        elif self.goal:
            self.halt()
            self._end_drive()

    def halt(self) -> None:
        self._granted.halt()
        super().halt()

    def next_change(self) -> float:
        """It wakes at every point, to release what lies behind."""
        if self._clock() < self._retry_at:
            return self._retry_at - self._clock()
        report = self._granted.report
        if report.state == "driving" and report.time_to_place:
            return report.time_to_place
        return max(0, self._sent_at + self._pace.heartbeat - self._clock())

    def settle(self, halted: str | None, site: Site, due: float) -> None:
        """Drive what is granted, and tell traffic control. The next activity is `due` at that moment."""
        base = self._granted
        now = self._clock()
        if self.grant.may_be_put and self.grant.epoch == base.holding.epoch:
            base.put_down()  # again, as the journal could not be written
        if HANDOVER in self._steps.running:
            if base.has_way_ahead:
                base.give_up_grant()
        elif halted or self.stuck:
            if base.rests_before_a_passage:
                base.give_up_grant()
        elif now >= self._retry_at:
            base.drive(self._link.cells.entries(self._journal.memory.closed_lanes))
        if base.report.state != "standing" or (base.has_way_ahead and base.holding.confirmed) or not self.goal:
            self._unmoved_since = now
        self._is_held = base.is_held
        unanswered = now - self._unmoved_since > self._pace.heartbeat
        detail = self.grant.detail if self.grant.epoch == base.holding.epoch else None
        base.hindrance = detail or ("waits for a grant from the traffic node" if unanswered else None)
        self.poll()
        self._request(halted or ("stuck" if self.stuck else ""), self._stops(site, due))
        self.agenda = ()  # its jobs may be gone by the next tick

    def _stalled_for(self, report: BaseReport) -> float:
        """Standing for want of a grant is no stall, however long traffic control takes to answer."""
        return super()._stalled_for(replace(report, state="waiting") if self._is_held else report)

    def _count_on_from(self, epoch: int) -> None:
        """Traffic control has heard later starts of this robot than its journal, which is from a backup, knows of."""
        self._journal.memory.boots = boots_of(epoch)
        self._journal.save()
        self._sequence = epoch
        self._granted.give_up_grant(epoch + 1)

    def _first_stop(self) -> str | None:
        steps = (self._workload.job(job_id).steps[key] for job_id, key in self.agenda)
        return next((step.location for step in steps if not isinstance(step, Process)), None)

    def _stops(self, site: Site, due: float) -> list[WayStop]:
        now = self._clock()
        if HANDOVER in self._steps.running or (self._stop and self._stop == self._first_stop()):
            return next_stops(self.agenda, self._workload, self._steps, site, self.report.place, now)
        if self._stop:
            return [WayStop(self._stop, max(0, due - now)) if due < math.inf else WayStop(self._stop, 0, _UNKNOWN_STAY)]
        return []

    def _request(self, halted: str, stops: list[WayStop]) -> None:
        base = self._granted
        holding = base.holding
        places = [stop.place for stop in stops]
        gist = (
            holding.epoch,
            holding.passed,
            bool(holding.points),
            places,
            halted,
            base.put_at,
            len(self._steps.running),
        )
        if gist == self._gist and self._clock() - self._sent_at < self._pace.heartbeat * 0.9:
            return
        self._gist = gist
        self._sent_at = self._clock()
        self._sequence += 1
        request = WayRequest(
            robot=self._name,
            journal=self._journal.identity,
            sequence=self._sequence,
            epoch=holding.epoch,
            passed=holding.passed,
            held=tuple(holding.points),
            x=base.report.x,
            y=base.report.y,
            stops=tuple(stops),
            parking=self._parking,
            halted=halted,
            put_at=base.put_at or "",
            heard=self.grant.revision,
        )
        self._link.send(request)
