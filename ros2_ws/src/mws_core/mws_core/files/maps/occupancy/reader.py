"""Nav2's occupancy map as a site: ways through the free space become lanes, and its outline becomes walls."""

import cmath
import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mws_core.errors import Fault
from mws_core.files.maps.draft import Draft, Point, Vertex
from mws_core.files.maps.frames import moved_location, moved_wall
from mws_core.files.maps.occupancy.floor import Floor
from mws_core.files.maps.occupancy.free_space import TooClutteredError
from mws_core.files.maps.occupancy.image import OccupancyMap, read_occupancy_map
from mws_core.files.maps.occupancy.outlines import Points, outlines, regions_around
from mws_core.files.maps.options import MapSite
from mws_core.files.maps.similarity import Similarity
from mws_core.files.parsing.source import Source
from mws_core.limits import MAX_MAP_CORNERS, MAX_MAP_PLACES, MAX_WALLS
from mws_core.model.site import Location
from mws_core.text.wording import plain_number

# A larger map is read at a coarser resolution, as every node of a fleet loads it.
_MAX_CELLS = 6_000_000
_SPECK_WIDTHS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1)
"""The values of `specks`, in metres, that are tried for a map with too many obstacles."""
_IN_THE_GREY = "lies in the grey of unknown space; move it, or give `unknown: free`"


@dataclass
class _Layout:
    """One try at joining the places of the `options`."""

    floor: Floor
    options: MapSite
    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    linked: dict[str, Location] = field(default_factory=dict)
    """The places that stand on known floor. They are the first of the `points`."""
    points: Points = field(default_factory=lambda: np.empty((0, 2)))
    lanes: set[tuple[int, int]] = field(default_factory=set)
    is_too_cluttered: bool = False

    @property
    def is_whole(self) -> bool:
        """Whether the try succeeded, and left no place without a lane."""
        if self.faults or self.is_too_cluttered:
            return False
        ends = set(itertools.chain.from_iterable(self.lanes))
        return len(self.linked) < 2 or ends.issuperset(range(len(self.linked)))

    @cached_property
    def walls(self) -> list[tuple[Point, Point]]:
        """The ends of each straight piece of the outline around the places, in metres."""
        # Free pixels inside furniture and beyond the outer walls would double the number of walls.
        around = regions_around(self.floor.free, self.points[: len(self.linked)])
        walls = []
        for ring in outlines(around.astype(np.float32), 0.5, tolerance=1):
            corners = [self.floor.metres(corner) for corner in ring]
            walls += [(corners[i - 1], corners[i]) for i in range(len(corners) if len(corners) > 2 else 1)]
        return walls

    @property
    def excess(self) -> str:
        """What the map has too many of; empty if nothing."""
        if self.is_too_cluttered:
            return f"the obstacles have more than {MAX_MAP_CORNERS:,} corners"
        if not self.faults and len(self.walls) > MAX_WALLS:
            return f"the outline has more than {MAX_WALLS:,} walls"
        return ""


def read(file: Source, draft: Draft) -> None:
    """Draw the occupancy map `file` into the `draft`, and join the options' `locations`. Raises InputError."""
    options = draft.options
    if not options.locations:
        cause = f"an occupancy map needs named `locations` beside `map`; `mws init --map {file.path}` writes some"
        draft.faults.append(Fault((), cause))
    elif len(options.locations) > MAX_MAP_PLACES:
        cause = f"has more than {MAX_MAP_PLACES} entries, which is the limit for an occupancy map"
        draft.faults.append(Fault(("locations",), cause))
    for name, place in options.locations.items():
        if place.amends:
            draft.faults.append(Fault(("locations", name), "needs `x` and `y`, as an occupancy map has no places"))
    if draft.faults:
        return
    occupancy = _open(file, grey_is_free=options.unknown == "free")
    layout = _lay_out(occupancy, options, options.specks or 0)
    # A speck may be a table's leg, so specks are left out unasked only where the map is of no use with them.
    may_drop_specks = options.specks is None and not layout.is_whole
    noise = layout.floor.noise() if may_drop_specks else 0
    if noise:
        layout = _lay_out(occupancy, options, noise)
        layout.warnings.append(
            f"the image has hundreds of specks, so those up to {noise:g} m across are taken for noise; Nav2 still "
            f"drives round them, so clean the image, or write `specks: {noise:g}` beside `map` to accept them"
        )
    if cause := layout.excess:
        file.fail(("image",), f"{cause}, which is the limit; {_against_clutter(occupancy, options)}")
    draft.faults += layout.faults
    draft.warnings += [*occupancy.warnings(), *layout.warnings]
    if not draft.faults:
        draft.options = layout.options
        _add_lanes(draft, layout)
        for source, target in layout.walls:
            draft.add_wall(source, target)


def _against_clutter(occupancy: OccupancyMap, options: MapSite) -> str:
    """Advice for a map with too many obstacles. A value of `specks` is advised only once it has been tried."""
    otherwise = "crop the image to where the robots drive, or use a route graph"
    tried = Floor(occupancy, occupancy.free, options.radius, options.specks or 0, _MAX_CELLS)
    left_out = 0
    for width in _SPECK_WIDTHS:
        count = tried.specks_within(width)
        if count > left_out and not _lay_out(occupancy, options, width).excess:
            effect = f"leaves out {count:,} more lone obstacles, so that lanes may cross them"
            return f"`specks: {width:g}` beside `map` {effect}; if they are real, {otherwise}"
        left_out = count
    return f"they are too large to leave out as `specks`, so {otherwise}"


def noise_in(file: Source) -> float:
    """The value of `specks`, in metres, that the map `file` needs; 0 unless it is noisy. Raises InputError."""
    occupancy = _open(file)
    return Floor(occupancy, occupancy.free, radius=0, specks=0, max_cells=_MAX_CELLS).noise()


def some_places(file: Source, radius: float, count: int, specks: float = 0) -> list[Point]:
    """Points that a robot can drive between, spread over the building, as x and y in metres. Raises InputError.

    Args:
        file: The map's YAML file.
        radius: The robot's, in metres.
        count: How many are wanted. A small map may give fewer.
        specks: Lone obstacles up to so many metres across are left out.
    """
    occupancy = _open(file)
    floor = Floor(occupancy, occupancy.free, radius, specks, _MAX_CELLS)
    cells = floor.space.spread(count, floor.indoors())
    if not len(cells):
        causes = [*occupancy.warnings(), "if the robots are smaller, give `mws init` their `--radius`"]
        file.fail((), f"the map has no room for a robot of radius {radius:g} m; {'; '.join(causes)}")
    return [floor.metres(cell) for cell in cells]


def _open(file: Source, grey_is_free: bool = False) -> OccupancyMap:
    occupancy = read_occupancy_map(file, grey_is_free)
    if not occupancy.free.any():
        advice = "check `negate` and `free_thresh`, and paint a floor that is grey white, as grey is unknown space"
        file.fail(("image",), f"the image has no free space; {advice}")
    return occupancy


def _lay_out(occupancy: OccupancyMap, options: MapSite, specks: float) -> _Layout:
    layout = _Layout(Floor(occupancy, occupancy.free, options.radius, specks, _MAX_CELLS), options)
    if layout.floor.cramped(options.locations):
        _fit_cramped_places(layout, occupancy, specks)
    if layout.faults:
        return layout
    in_the_grey = layout.floor.cramped(layout.options.locations)
    layout.warnings += (f"{name} {_IN_THE_GREY}" for name in in_the_grey)
    layout.linked = {name: place for name, place in layout.options.locations.items() if name not in in_the_grey}
    if layout.linked:
        try:
            layout.points, layout.lanes = layout.floor.space.lanes(layout.floor.cells(layout.linked))
        except TooClutteredError:
            layout.is_too_cluttered = True
    return layout


def _fit_cramped_places(layout: _Layout, occupancy: OccupancyMap, specks: float) -> None:
    """Rescue a `layout` in which the robot does not fit at some places, or else note their faults.

    A place may lie in or beside the grey that the map's own `free_thresh` calls free: the grey around one that stands
    on known floor is then freed. Or all places may have been measured on the map as turned by the yaw of its origin:
    they are then turned back.
    """
    options = layout.options
    with_grey = layout.floor
    if occupancy.grey is not None:
        with_grey = Floor(occupancy, occupancy.free | occupancy.grey, options.radius, specks, _MAX_CELLS)
    cramped = with_grey.cramped(options.locations)
    unturned = _unturned(occupancy, options) if cramped and occupancy.yaw else None
    if unturned and not with_grey.cramped(unturned.locations):
        layout.options = unturned
        name, place = next(iter(unturned.locations.items()))
        layout.warnings.append(
            "the `locations` fit only on the map as turned by the yaw of its `origin`, so they are turned back into "
            f"Nav2's frame: {name} is at x: {place.x:.3f}, y: {place.y:.3f}; write them in that frame"
        )
    elif cramped:
        for name, clearance in cramped.items():
            layout.faults.append(
                Fault(("locations", name), _why_cramped(layout.floor, options.locations[name], clearance))
            )
        return
    if occupancy.grey is not None:
        near_grey = layout.floor.cramped(layout.options.locations)
        stands = [layout.options.locations[name] for name, clearance in near_grey.items() if clearance > 0]
        covered = _discs(occupancy, stands, options.radius + 2 * layout.floor.cell_size)
        layout.floor = Floor(occupancy, occupancy.free | (occupancy.grey & covered), options.radius, specks, _MAX_CELLS)


def _unturned(occupancy: OccupancyMap, options: MapSite) -> MapSite:
    """The `options` with their places and walls turned back about the map's corner, by the yaw of its origin."""
    factor = cmath.rect(1, -occupancy.yaw)
    back = Similarity(factor, occupancy.corner * (1 - factor))
    locations = {name: moved_location(place, back) for name, place in options.locations.items()}
    walls = tuple(moved_wall(wall, back) for wall in options.walls)
    return options.model_copy(update={"locations": locations, "walls": walls})


def _discs(occupancy: OccupancyMap, places: Iterable[Location], radius: float) -> NDArray[np.bool_]:
    """The pixels within `radius` metres of the places."""
    covered = np.zeros_like(occupancy.free)
    resolution = occupancy.description.resolution
    reach = radius / resolution
    for place in places:
        centre = (complex(place.x, place.y) - occupancy.corner) / resolution - (0.5 + 0.5j)
        rows = np.flatnonzero(np.abs(np.arange(covered.shape[0]) - centre.imag) <= reach)[:, None]
        columns = np.flatnonzero(np.abs(np.arange(covered.shape[1]) - centre.real) <= reach)
        covered[rows, columns] |= np.hypot(rows - centre.imag, columns - centre.real) <= reach
    return covered


def _why_cramped(floor: Floor, place: Location, clearance: float) -> str:
    if clearance <= 0:
        cause = "is not in the map's free space"
    else:
        radius = floor.space.radius * floor.cell_size
        cause = f"is {clearance:.2f} m from an obstacle, and the robot's `radius` is {radius:g} m"
    fit = floor.space.nearest_fit(floor.cells({"place": place})[0])
    if fit is None:
        return f"{cause}; the robot fits nowhere on this map"
    x, y = floor.metres(fit)
    return f"{cause}; the nearest point with room is x: {plain_number(x)}, y: {plain_number(y)}"


def _add_lanes(draft: Draft, layout: _Layout) -> None:
    draft.adds_locations = False
    joined = set(itertools.chain.from_iterable(layout.lanes))
    numbers: Mapping[str, int] = {name: i for i, name in enumerate(layout.linked)}
    for name, place in layout.options.locations.items():
        vertex = Vertex((place.x, place.y), name, name, note=place.note, waypoint=place.waypoint)
        vertex.traits = place.model_dump(exclude={"x", "y", "level", "note", "waypoint"})
        if name not in numbers:
            vertex.note = place.note or _IN_THE_GREY
        elif numbers[name] not in joined:
            vertex.note = place.note or f"no gap to it fits a `radius` of {layout.options.radius:g} m"
        draft.vertices[numbers.get(name, name)] = vertex
    for number, i in enumerate(sorted(joined - set(numbers.values())), 1):
        draft.vertices[i] = Vertex(layout.floor.metres(layout.points[i]), f"via.{number}", waypoint=True)
    for a, b in sorted(layout.lanes):
        draft.connect(a, b, both_ways=True)
