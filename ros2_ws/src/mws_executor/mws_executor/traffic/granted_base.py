"""A base that drives only what it has been granted.

The invariant: the base is told to drive only points that the robot holds, and a point is released only once the
journal has a later one. So the point from which a base starts after a crash is still held for it.
"""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import replace

from mws_core import Site
from mws_core.model.cells import Cells
from mws_core.model.own_site import at_speed
from mws_core.model.rides import ride_ends
from mws_core.protocol.numbering import first_number
from mws_executor.bases.interface import Base, BaseReport, ChangesLevel
from mws_executor.journal import Journal
from mws_executor.traffic.holding import Holding

_ROUNDING = 1e-6


class GrantedBase:
    """A `Base` that wraps another, and keeps it inside the robot's grant.

    The wrapped base drives from point to point of the cut site, while this one reports only the whole site's locations.
    `go` only names the goal: the route is traffic control's. Nothing moves until `drive` is called.

    Args:
        base: Made for `cells.site`.
        cells: The site, cut as traffic control cuts it.
        journal: Keeps the last point passed.
        speed: The robot's top speed in m/s, if it has one.

    Attributes:
        holding: What the robot holds of its route.
        report: The wrapped base's own latest report, which may name a cut.
        put_at: The place of a rescue, until traffic control has said that it is clear.
        removed: Whether an operator has declared the robot removed. It then holds nothing until it is rescued.
        hindrance: Why it gets no further, if that is worth telling people.
    """

    def __init__(self, base: Base, cells: Cells, journal: Journal, speed: float | None = None) -> None:
        self._base = base
        self._cells = cells
        self._journal = journal
        self._own_times = at_speed(cells.site, speed)
        self._rides = ride_ends(cells.site) if isinstance(base, ChangesLevel) else set()
        """The cells that the base does not drive: it is told when the lift has carried it."""
        self._passages = _passage_cells(cells.site)
        self.holding = Holding(first_number(journal.memory.boots))
        self.report = base.poll()
        self.put_at: str | None = None
        self.removed = False
        self.hindrance: str | None = None
        self._goal: str | None = None
        self._behind: str | None = None
        self._route: list[str] | None = None
        """What the base was last told to drive, until it has stopped."""

    @property
    def has_way_ahead(self) -> bool:
        """Whether the robot holds a cell, and not only a point."""
        return len(self.holding.points) > 1

    @property
    def is_held(self) -> bool:
        """Whether it stands because it has not been told to drive."""
        return self.report.state == "standing" and self._route is None

    @property
    def rests_before_a_passage(self) -> bool:
        """Whether a door or a lift that it has not come to is being kept open for it."""
        cells = itertools.pairwise(self.holding.points[self.holding.ahead :])
        return self._is_surely_at_rest() and not self._passages.isdisjoint(cells)

    def go(self, route: Sequence[str]) -> None:
        """Take the end of `route` as the goal."""
        self._goal = route[-1]

    def halt(self) -> None:
        """Stop now and forget the goal, but keep the grant."""
        self._goal = None
        self._stop()

    def relocalise(self, place: str) -> None:
        """Stop, and give up the grant, as a person has put the robot at `place`.

        That takes effect at once if the robot held the place, and otherwise at `put_down`.
        """
        self.halt()
        is_its_own = self.holding.confirmed and place in self.holding.points
        self.give_up_grant()
        self.put_at = place
        if is_its_own:
            self.put_down()

    def put_down(self) -> None:
        """Complete a rescue whose place is clear. If the journal cannot be written, call this again."""
        if self.put_at and self._remember(self.put_at):
            self._base.relocalise(self.put_at)
            self.put_at = None
            self._behind = None
            self.removed = False
            self.give_up_grant()

    def give_up_grant(self, epoch: int | None = None) -> None:
        """Stop, and begin a new `epoch`, by default the next, where the base comes to rest."""
        self._stop()
        self.holding = Holding(epoch or self.holding.epoch + 1)

    def close(self) -> None:
        """Close the wrapped base."""
        self._base.close()

    def poll(self) -> BaseReport:
        """Release the cells that the base has left, and report where it is on the whole site."""
        self.report = self._base.poll()
        if self.report.state == "standing":
            self._route = None
        if self.holding.points:
            self._follow()
        if not (self.holding.points or self.removed) and self._is_surely_at_rest():
            points = self._whereabouts()
            if self._remember(points[0]):
                self.holding.anchor(points)
        return self._on_the_whole_site()

    def drive(self, closed: Collection[tuple[str, str]]) -> None:
        """Drive the grant up to the first of the `closed` cells. If that leaves some over, it is given back."""
        if self.put_at:
            return
        holding = self.holding
        report = self.report
        if not (holding.points or self.removed) and self._is_unplaced() and report.state == "standing":
            # Without AMCL, Nav2 gives a pose only while it drives. The journal's point is still held from before.
            self._route = [report.place]
            self._base.go(self._route)
            return
        busy = report.state == "failed" or (self._route is None and report.state != "standing")
        if busy or not holding.confirmed or holding.points[holding.ahead] != report.place:
            if holding.recalled and self._is_surely_at_rest():
                self.give_up_grant()
            return
        route = self._route_ahead(closed)
        cabin = self._end_of_ride(closed)
        if len(route) > 1 or report.between or self._route:
            is_under_way = self._route is not None and self._route[-len(route) :] == route
            if not is_under_way:
                self._route = route
                self._base.go(route)
        elif cabin and isinstance(self._base, ChangesLevel):
            self._base.change_level(cabin)
        elif holding.recalled or holding.ahead < len(holding.points) - 1:
            self.give_up_grant()

    def _route_ahead(self, closed: Collection[tuple[str, str]]) -> list[str]:
        """The granted points to drive now. None comes twice, as a base's report names a point and not its number."""
        holding = self.holding
        route = [holding.points[holding.ahead]]
        if holding.recalled:
            return route
        for cell in itertools.pairwise(holding.points[holding.ahead :]):
            if cell in closed or cell in self._rides or cell[1] in route:
                break
            route.append(cell[1])
        return route

    def _end_of_ride(self, closed: Collection[tuple[str, str]]) -> str | None:
        """The cabin that the lift has reached, if the next cell is a ride: that is granted only on arrival."""
        holding = self.holding
        cell = next(itertools.pairwise(holding.points[holding.ahead :]), None)
        if cell is None or cell not in self._rides or cell in closed or holding.recalled:
            return None
        return cell[1]

    def _stop(self) -> None:
        if self._route is not None or self.report.state == "failed":
            self._route = None
            self._base.halt()
            self.report = self._base.poll()

    def _follow(self) -> None:
        """Release what the measured position has left behind, once that is on disk."""
        holding = self.holding
        report = self.report
        is_inside = holding.find(report.place)
        if report.doubt:
            return
        if not is_inside or (self._is_surely_at_rest() and self._has_strayed()):
            self.give_up_grant()
            return
        stands_at_a_point = report.state == "standing" and not report.between
        cells = holding.ahead if stands_at_a_point else self._cells_left()
        if cells and self._remember(holding.points[cells]):
            self._behind = holding.points[cells - 1]
            holding.release(cells)

    def _cells_left(self) -> int:
        """How many cells the base has left behind: each one to which it is no nearer than to the next.

        Its report's place will not do, as Nav2 heads for the next point a metre before it reaches one.
        """
        points = self.holding.points[: self.holding.ahead + 1]
        gaps = [self._cells.distance(self.report.x, self.report.y, *cell) for cell in itertools.pairwise(points)]
        left = 0
        while left + 1 < len(gaps) and gaps[left + 1] <= gaps[left] + _ROUNDING:
            left += 1
        return left

    def _has_strayed(self) -> bool:
        """Whether somebody has moved the robot to another cell, though it still heads for the same point."""
        holding = self.holding
        points = self._whereabouts()
        if len(points) == 1 or points == holding.points[holding.ahead - 1 : holding.ahead + 1]:
            return False
        cells = itertools.pairwise([holding.points[0], *holding.points[: holding.ahead + 1]])
        gap = min(self._cells.distance(self.report.x, self.report.y, *cell) for cell in cells)
        return holding.ahead == 0 or gap > self._cells.clearance / 2

    def _is_surely_at_rest(self) -> bool:
        return self.report.state in ("standing", "failed") and not (self.report.doubt or self._is_unplaced())

    def _is_unplaced(self) -> bool:
        """Whether the base only repeats the journal's place, as a Nav2 base does until it has a pose.

        The robot may have driven on while its executor was down.
        """
        return self.report.between and not self.report.time_to_place

    def _whereabouts(self) -> list[str]:
        """The point that the base is at, or the cell that it is on."""
        report = self.report
        sources = self._cells.leading_to[report.place]
        if not (report.between and sources):
            return [report.place]
        locations = self._cells.site.locations

        def unlikeliness(source: str) -> tuple[float, bool, bool]:
            gap = round(self._cells.distance(report.x, report.y, source, report.place), 6)
            is_ride = locations[source].level != locations[report.place].level
            return gap, source != self._journal.memory.point, not is_ride

        return [min(sources, key=unlikeliness), report.place]

    def _remember(self, point: str) -> bool:
        """Store `point` as the one to start from after a crash, and return whether it is on disk."""
        memory = self._journal.memory
        if memory.point == point and not self._journal.error:
            return True
        before = memory.point
        memory.point = point
        if not self._journal.save():
            memory.point = before
        return not self._journal.error

    def _on_the_whole_site(self) -> BaseReport:
        report = self.report
        holding = self.holding
        if self._cells.is_cut(report.place):
            behind = holding.points[holding.ahead - 1] if holding.ahead else self._behind
            place, further = self._cells.place_ahead(report.place, behind, self._own_times)
            report = replace(report, place=place, between=True, time_to_place=report.time_to_place + further)
        if self.put_at or self.removed:
            report = replace(report, between=True)
        has_arrived = report.place == self._goal and not (report.between or report.doubt)
        if report.state != "standing" or self._goal is None or has_arrived:
            return report
        if detail := report.doubt or self.hindrance:
            return replace(report, state="waiting", detail=detail)
        return replace(report, state="driving")  # the answer to its request is on the way


def _passage_cells(site: Site) -> set[tuple[str, str]]:
    """The cells through a door, or into, in or out of a lift, both ways."""
    at = site.locations
    lanes = (lane for lane in site.lanes if lane.doors or lane.lift or at[lane.source].lift or at[lane.target].lift)
    return {cell for lane in lanes for cell in ((lane.source, lane.target), (lane.target, lane.source))}
