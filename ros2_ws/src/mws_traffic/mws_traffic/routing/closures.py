"""The cells that no route may take: into closed lanes, and towards robots that are not yet in the timetable."""

import itertools
from collections.abc import Callable, Collection, Iterator, Mapping

import numpy as np

from mws_traffic.grants.ledger import Ledger
from mws_traffic.grants.tracked_robot import Claim, TrackedRobot
from mws_traffic.graph.roadmap import Cell, Roadmap
from mws_traffic.routing.router import Router

_ROUNDING = 1e-6


class Closures:
    def __init__(self, ledger: Ledger, router: Router, roadmap: Roadmap) -> None:
        self._ledger = ledger
        self._router = router
        self._roadmap = roadmap
        self._causes: tuple[Collection[tuple[str, str]], list[Claim]] = [], []
        self.barred: set[Cell] = set()

    def update(self, closed_lanes: Collection[tuple[str, str]], members: Mapping[str, TrackedRobot]) -> bool:
        """Return whether anything has changed."""
        claims = [claim for m in members.values() for claim in (m.record.claim, m.record.put_at) if claim]
        if (closed_lanes, claims) == self._causes:
            return False
        self._causes = closed_lanes, claims
        index = self._roadmap.index
        entries = self._roadmap.cells.entries(closed_lanes)
        self.barred = {(index[a], index[b]) for a, b in entries if a in index and b in index}
        wanted: list[int] = []
        for claim in claims:
            hops = self._ledger.hops_along(claim.points) or []
            wanted += hops
            self.barred.update(self._towards(claim, hops))
        self._router.restrict(self.barred, wanted)
        return True

    def cut_off_by(
        self, hops: Collection[int], broken: Collection[tuple[str, str]] = ()
    ) -> Callable[[int], tuple[str, ...]]:
        """A function that gives the locations which a robot at a point could reach, if nobody held these hops and
        the `broken` lanes were mended."""
        roadmap = self._roadmap
        usable = self._router.usable
        free = usable & ~roadmap.shadow(hops)
        if broken:
            cells = {(roadmap.index[a], roadmap.index[b]) for a, b in roadmap.cells.entries(broken)}
            usable = usable | np.array([not cells.isdisjoint(itertools.pairwise(path)) for path in roadmap.paths])
        locations = len(roadmap.cells.whole.locations)

        def cut_off(point: int) -> tuple[str, ...]:
            if not (hops or broken):
                return ()
            lost = roadmap.reached_from(point, usable) & ~roadmap.reached_from(point, free)
            return tuple(roadmap.names[location] for location in np.flatnonzero(lost[:locations]))

        return cut_off

    def _towards(self, claim: Claim, hops: Collection[int]) -> Iterator[Cell]:
        """The cells that lead within the clearance of a claim. A robot that is already there may drive away."""
        roadmap = self._roadmap
        cells = roadmap.cells
        levels = {cells.site.locations[point].level for point in claim.points} if hops else set()
        for hop in np.flatnonzero(roadmap.shadow(hops)):
            if len(roadmap.paths[hop]) != 2:
                continue
            a, b = roadmap.paths[hop]
            source = roadmap.names[a]
            target = roadmap.names[b]
            on_level = cells.site.locations[source].level in levels
            if not on_level and cells.site.locations[target].level not in levels:
                continue
            gap = cells.distance(claim.x, claim.y, source, source) if on_level else cells.clearance
            if cells.distance(claim.x, claim.y, source, target) < min(gap, cells.clearance) - _ROUNDING:
                yield a, b
