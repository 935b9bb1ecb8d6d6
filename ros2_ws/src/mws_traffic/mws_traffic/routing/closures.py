"""The cells that no route may take: into closed lanes, and towards robots that are not yet in the timetable."""

import itertools
from collections.abc import Callable, Collection, Iterator, Mapping

import numpy as np

from mws_core.model.mobility import UNLIMITED, Mobility
from mws_traffic.grants.ledger import Ledger
from mws_traffic.grants.tracked_robot import Footprint, TrackedRobot
from mws_traffic.graph.roadmap import Cell, Roadmap
from mws_traffic.routing.cabins import CabinCells
from mws_traffic.routing.router import Router

_ROUNDING = 1e-6
"""Metres."""


class Closures:
    """Keeps `barred`, the cells that no route may take, and tells the `router` of each change."""

    def __init__(self, ledger: Ledger, router: Router, roadmap: Roadmap) -> None:
        self._ledger = ledger
        self._router = router
        self._roadmap = roadmap
        self._causes: tuple[object, ...] = [], CabinCells(), [], len(roadmap.cell_times)
        self.barred: set[Cell] = set()

    def update(
        self, closed_lanes: Collection[tuple[str, str]], cabins: CabinCells, robots: Mapping[str, TrackedRobot]
    ) -> bool:
        """Bar the `closed_lanes`, given by their ends, and the ways towards the footprints of these `robots`.

        The cells of the `cabins` overrule those lanes.
        Return whether anything has changed. The timetable then needs a repair.
        """
        records = [robot.record for robot in robots.values()]
        footprints = [at for record in records for at in (record.found_at, record.put_at) if at]
        causes = closed_lanes, cabins, footprints, len(self._roadmap.cell_times)  # a new mobility may add hops
        if causes == self._causes:
            return False
        self._causes = causes
        index = self._roadmap.index
        entries = (self._roadmap.cells.entries(closed_lanes) | cabins.barred) - cabins.opened
        self.barred = {(index[a], index[b]) for a, b in entries if a in index and b in index}
        wanted: list[int] = []
        for footprint in footprints:
            hops = self._ledger.hops_along(footprint.points) or []
            wanted += hops
            self.barred.update(self._towards(footprint, hops))
        self._router.restrict(self.barred, wanted)
        return True

    def cut_off_by(
        self, hops: Collection[int], broken: Collection[tuple[str, str]] = ()
    ) -> Callable[[int, Mobility], tuple[str, ...]]:
        """Make a function that gives, for a robot's point and mobility, the locations that it is cut off from.

        Those are the ones that it could reach if nobody held these `hops`, and the `broken` lanes were in service.
        """
        roadmap = self._roadmap
        usable = self._router.usable
        free = usable & ~roadmap.conflict_mask(hops)
        if broken:
            cells = {(roadmap.index[a], roadmap.index[b]) for a, b in roadmap.cells.entries(broken)}
            usable = usable | np.array([not cells.isdisjoint(itertools.pairwise(path)) for path in roadmap.paths])
        locations = len(roadmap.cells.whole.locations)

        def cut_off(point: int, mobility: Mobility = UNLIMITED) -> tuple[str, ...]:
            if not (hops or broken):
                return ()
            own = roadmap.own_hops(mobility).usable
            lost = roadmap.reached_from(point, usable & own) & ~roadmap.reached_from(point, free & own)
            return tuple(roadmap.names[location] for location in np.flatnonzero(lost[:locations]))

        return cut_off

    def _towards(self, footprint: Footprint, hops: Collection[int]) -> Iterator[Cell]:
        """The cells that lead within the clearance of a footprint. A robot that is already there may drive away."""
        roadmap = self._roadmap
        cells = roadmap.cells
        levels = {cells.site.locations[point].level for point in footprint.points} if hops else set()
        for hop in np.flatnonzero(roadmap.conflict_mask(hops)):
            if len(roadmap.paths[hop]) != 2:
                continue
            a, b = roadmap.paths[hop]
            source = roadmap.names[a]
            target = roadmap.names[b]
            on_level = cells.site.locations[source].level in levels
            if not on_level and cells.site.locations[target].level not in levels:
                continue
            gap = cells.distance(footprint.x, footprint.y, source, source) if on_level else cells.clearance
            if cells.distance(footprint.x, footprint.y, source, target) < min(gap, cells.clearance) - _ROUNDING:
                yield a, b
