"""A driver's source of routes under traffic control: it asks for the way, and lets the base drive what is granted."""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from mws_core import Site
from mws_core.model.cells import Cells
from mws_core.model.mobility import Mobility
from mws_core.model.rides import boardings
from mws_core.protocol.numbering import boots_of, first_number
from mws_core.protocol.ways import WayGrant, WayRequest
from mws_core.rules.traps import Ends, lanes_away_from, with_traps
from mws_core.runtime.clock import Clock, Pace
from mws_executor.bases.interface import BaseReport
from mws_executor.driving.routes import Intent, RouteNews, ShortestRoutes
from mws_executor.journal import Journal
from mws_executor.traffic.granted_base import GrantedBase

_REPEAT_AFTER = 0.9
"""The heartbeats after which a request with no news is sent again."""


@dataclass(frozen=True)
class TrafficLink:
    """A robot's connection to traffic control.

    Attributes:
        cells: The site, cut as traffic control cuts it. The robot's base must have been made for `cells.site`.
        send: Sends a request. It does not block, and may lose one.
        parkings: Those of the whole fleet. Each is one robot's alone, unless it lends a charger there.
    """

    cells: Cells
    send: Callable[[WayRequest], None]
    parkings: frozenset[str] = frozenset()


class GrantedRoutes:
    """A `RouteSource` whose routes are traffic control's grants.

    Args:
        base: The base that the driver drives.
        link: The connection to traffic control.
        parking: The robot's home, at which traffic control ends each of its routes.
        journal: For the robot's name, its count of starts, the alarm and the closed lanes.
        clock: The robot's clock.
        pace: A request is repeated at its heartbeat.
        mobility: Which lanes the robot takes, and how fast. With None, traffic control goes by its own scenario.

    Attributes:
        grant: The last one that applied.
    """

    has_timetable = True

    def __init__(
        self,
        *,
        base: GrantedBase,
        link: TrafficLink,
        parking: str,
        journal: Journal,
        clock: Clock,
        pace: Pace,
        mobility: Mobility | None = None,
    ) -> None:
        self._base = base
        self._link = link
        self._parking = parking
        self._journal = journal
        self._clock = clock
        self._pace = pace
        self._mobility = mobility
        self.grant = WayGrant(journal.memory.robot, journal.identity, 0)
        self.withheld = True
        self._sequence = first_number(journal.memory.boots)
        self._last_gist: object = None
        self._sent_at = -math.inf
        self._waiting_since = clock()
        """Since when the base has stood with a goal and no grant to drive."""
        self._barred_cells = functools.lru_cache(1)(self._cells_barred_by)

    def route(self, place: str, goal: str | None, site: Site) -> list[str]:
        """The quickest way, of which the base takes only the goal. With no goal and no grant ahead, it stops."""
        if goal or self._base.has_way_ahead:
            return ShortestRoutes().route(place, goal, site)
        return []

    def halt(self) -> None:
        """Stop the base, which may be driving its grant though the driver has no goal."""
        self._base.halt()

    def next_change(self, report: BaseReport, route: Sequence[str], site: Site | None) -> float:
        """The seconds until the next point, where the cell behind is released; at rest, until the next request."""
        on_cells = self._base.report
        if on_cells.state == "driving" and on_cells.time_to_place:
            return on_cells.time_to_place
        return max(0, self._sent_at + self._pace.heartbeat - self._clock())

    def hear(self, grant: WayGrant) -> RouteNews | None:
        """Take a grant, unless it is for another journal or another epoch."""
        if grant.journal != self._journal.identity:
            return None
        if boots_of(grant.epoch) > self._journal.memory.boots:
            self._count_on_from(grant.epoch)
        base = self._base
        if grant.epoch != base.holding.epoch:
            return None
        self.grant = grant
        known = self._known_part(grant.points)
        base.holding.extend(replace(grant, points=known))
        removed = False
        if grant.may_be_put:
            base.put_down()
        elif grant.removed and not (base.removed or base.put_at):
            removed = True
            base.removed = True
            base.give_up_grant()
        takes_new_lane = known != grant.points
        return RouteNews(grant.arrives_in, frozenset(grant.cut_off), grant.cut_off_by, removed, takes_new_lane)

    def advance(self, intent: Intent, *, has_goal: bool, pausing: bool) -> bool:
        """Drive what is granted, or give back what the robot will not use soon."""
        base = self._base
        if self.grant.may_be_put and self._grant_is_current:
            base.put_down()  # again, as the journal could not be written
        if intent.handing_over:
            if base.has_way_ahead:
                base.give_up_grant()
        elif intent.halted:
            if base.rests_before_a_passage:
                base.give_up_grant()
        elif not pausing:
            base.drive(self._cells_to_avoid())
        may_drive = base.has_way_ahead and base.holding.confirmed
        if base.report.state != "standing" or may_drive or not has_goal:
            self._waiting_since = self._clock()
        self.withheld = base.is_held
        base.hindrance = self._hindrance()
        return True

    def announce(self, intent: Intent) -> None:
        """Send a request, if it has news or the last one is getting old."""
        base = self._base
        holding = base.holding
        stops = tuple(intent.stops())
        gist = (
            holding.epoch,
            holding.passed,
            bool(holding.points),
            [(stop.place, stop.urgent, stop.standby) for stop in stops],
            intent.halted,
            base.put_at,
            intent.running_steps,
            self._journal.memory.alarm,
        )
        is_recent = self._clock() - self._sent_at < self._pace.heartbeat * _REPEAT_AFTER
        if gist == self._last_gist and is_recent:
            return
        self._last_gist = gist
        self._sent_at = self._clock()
        self._sequence += 1
        request = WayRequest(
            robot=self._journal.memory.robot,
            journal=self._journal.identity,
            sequence=self._sequence,
            epoch=holding.epoch,
            passed=holding.passed,
            held=tuple(holding.points),
            x=base.report.x,
            y=base.report.y,
            stops=stops,
            parking=self._parking,
            halted=intent.halted,
            put_at=base.put_at or "",
            heard=self.grant.revision,
            mobility=self._mobility,
            alarm=self._journal.memory.alarm,
        )
        self._link.send(request)

    @property
    def _grant_is_current(self) -> bool:
        return self.grant.epoch == self._base.holding.epoch

    def _cells_to_avoid(self) -> set[Ends]:
        """In an alarm only the ways into a lift, as the way to a shelter may lead anywhere else."""
        memory = self._journal.memory
        return self._boardings if memory.alarm else self._barred_cells(tuple(memory.closed_lanes))

    @functools.cached_property
    def _boardings(self) -> set[Ends]:
        return boardings(self._link.cells.site)

    def _known_part(self, points: tuple[str, ...]) -> tuple[str, ...]:
        """`points` up to the first lane that a reload has added. The robot waits there until it has the new site."""
        leading_to = self._link.cells.leading_to
        for index, (a, b) in enumerate(itertools.pairwise(points), 1):
            if a != b and a not in leading_to.get(b, ()) and b not in leading_to.get(a, ()):
                return points[:index]
        return points

    def _cells_barred_by(self, closed: tuple[Ends, ...]) -> set[Ends]:
        """The cells to keep out of, even if granted before the `closed` lanes were: into those, and into any trap."""
        if not closed:
            return set()
        cells = self._link.cells
        return cells.entries([*with_traps(closed, cells.whole), *lanes_away_from(self._parking, closed, cells.whole)])

    def _hindrance(self) -> str | None:
        if self._grant_is_current and self.grant.detail:
            return self.grant.detail
        if self._clock() - self._waiting_since > self._pace.heartbeat:
            return "waits for a grant from the traffic node"
        return None

    def _count_on_from(self, epoch: int) -> None:
        """Skip ahead: the journal is from a backup, and traffic control has heard of later starts of this robot."""
        self._journal.memory.boots = boots_of(epoch)
        self._journal.save()
        self._sequence = epoch
        self._base.give_up_grant(epoch + 1)
