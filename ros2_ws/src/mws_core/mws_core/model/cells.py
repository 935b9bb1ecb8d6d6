"""A site whose long lanes are cut into cells, as traffic control and the bases under it see it.

Cells let robots follow each other along one lane, as block sections do on a railway. A **cut** is the boundary
between two cells of a lane. A **point** is a location of the site, or a cut.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mws_core.errors import InputError
from mws_core.model.site import Lane, Location, Site
from mws_core.model.traffic_settings import NEEDS_LANES, TrafficSettings
from mws_core.model.waiting_points import doorways

_MOST_CELLS = 100
"""Of one lane."""


class _Cut(NamedTuple):
    points: Sequence[str]
    """Of its whole lane, from end to end."""
    position: int


class Cells:
    """Cuts the lanes of the site `whole` into cells of about `settings.cell` metres.

    The result depends on nothing else, so robots and traffic control can each compute it and agree on every point's
    name. Raises InputError for a site that has `travel_times` in place of lanes.

    Attributes:
        whole: The site as it was given.
        site: The same site with a waypoint at each cut, and a lane for each cell.
        clearance: The least metres between two robots' centres.
    """

    def __init__(self, whole: Site, settings: TrafficSettings) -> None:
        if whole.travel_times is not None:
            raise InputError(NEEDS_LANES, "traffic")
        self.whole = whole
        self.clearance = settings.clearance
        self._cuts: dict[str, _Cut] = {}
        self._points: dict[tuple[str, str], list[str]] = {}
        self._locations = dict(whole.locations)
        self._doorways = doorways(whole)
        by_ends: dict[tuple[str, str], list[Lane]] = defaultdict(list)
        for lane in whole.lanes:
            source, target = sorted((lane.source, lane.target))
            by_ends[source, target].append(lane)
        for (source, target), lanes in by_ends.items():
            if self._may_cut(lanes):
                self._cut(source, target, settings.cell)
        cells = tuple(cell for lane in whole.lanes for cell in self._cells_of(lane))
        self.site = whole.model_copy(update={"locations": self._locations, "lanes": cells})
        self.leading_to: dict[str, list[str]] = {point: [] for point in self._locations}
        """By point, those from which a cell leads to it."""
        for cell in cells:
            self.leading_to[cell.target].append(cell.source)
            if not cell.one_way:
                self.leading_to[cell.source].append(cell.target)

    def is_cut(self, point: str) -> bool:
        """Whether `point` lies inside a lane, and so is no location of the scenario."""
        return point in self._cuts

    def place_ahead(self, point: str, behind: str | None = None, own: Site | None = None) -> tuple[str, float]:
        """The next location of the scenario, and the seconds to it, for a robot that came to `point` from `behind`.

        That is `point` itself unless it is a cut. On a one-way lane it is the lane's end, whatever `behind` is.
        `own` is `site` at the robot's own speed.
        """
        if point not in self._cuts:
            return point, 0
        points, position = self._cuts[point]
        ways = [points[position:], points[position::-1]]
        if behind == points[position + 1]:
            ways.reverse()
        way = next(way for way in ways if way[0] in self.leading_to[way[1]])
        return way[-1], sum((own or self.site).leg_times(way))

    def entries(self, lanes: Iterable[tuple[str, str]]) -> set[tuple[str, str]]:
        """The first cell from either end of each of these `lanes`. Lanes and cells are given by their ends.

        Closing only these keeps robots out of a lane, and still lets one that is inside leave. So does a robot
        that stands in the doorway of a closed door.
        """
        entries = set()
        for a, b in lanes:
            for ends in (a, b), (b, a):
                points = self._points.get(ends, ends)
                entries.add((points[0], points[1]))
        for doorway in self._doorways:
            exits = {(doorway, neighbour) for neighbour in self.leading_to[doorway]}
            if exits <= entries:
                entries -= exits
        return entries

    def distance(self, x: float, y: float, source: str, target: str) -> float:
        """The metres from (`x`, `y`) to the line segment between the points `source` and `target`."""
        a = self._locations[source]
        b = self._locations[target]
        offset = complex(x - a.x, y - a.y)
        span = complex(b.x - a.x, b.y - a.y)
        # The real part of the quotient is the projection onto the segment, as a share of its length.
        along = min(max((offset / span).real, 0), 1) if span else 0
        return abs(offset - along * span)

    def _may_cut(self, lanes: Sequence[Lane]) -> bool:
        """Whether the `lanes` between two locations may have cuts, at which a robot may be made to wait.

        It must not wait in a door or a lift, or between two passthrough locations. A mutex group holds one robot
        anyway.
        """
        source = self._locations[lanes[0].source]
        target = self._locations[lanes[0].target]
        if source.level != target.level or source.lift or target.lift:
            return False
        if source.passthrough and target.passthrough:
            return False
        return not any(lane.doors or lane.lift or lane.mutex for lane in lanes)

    def _cut(self, source: str, target: str, cell: float) -> None:
        a = self._locations[source]
        b = self._locations[target]
        length = math.hypot(b.x - a.x, b.y - a.y)
        count = min(_MOST_CELLS, math.floor(length / cell + 0.5))
        if count < 2:
            return
        # No name in a file has a tab, so these cannot clash with one.
        points = [source, *(f"{source}\t{target}\t{i}/{count}" for i in range(1, count)), target]
        for i in range(1, count):
            x = a.x + (b.x - a.x) * i / count
            y = a.y + (b.y - a.y) * i / count
            self._locations[points[i]] = Location(x=x, y=y, level=a.level, waypoint=True)
            self._cuts[points[i]] = _Cut(points, i)
        self._points[source, target] = points
        self._points[target, source] = points[::-1]

    def _cells_of(self, lane: Lane) -> list[Lane]:
        points = self._points.get((lane.source, lane.target))
        if points is None:
            return [lane]
        time = None if lane.time is None else lane.time / (len(points) - 1)
        return [lane.model_copy(update={"source": a, "target": b, "time": time}) for a, b in itertools.pairwise(points)]
