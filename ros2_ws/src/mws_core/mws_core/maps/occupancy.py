"""Nav2's occupancy map: a YAML file and its image. Ways through the free cells become lanes, and their edge walls."""

import cmath
import math
import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from pydantic import Field

from mws_core.errors import Fault
from mws_core.limits import MAX_MAP_CORNERS, MAX_MAP_PIXELS, MAX_MAP_PLACES, MAX_WALLS
from mws_core.maps.draft import Coordinate, Draft, Foreign, Point, Vertex
from mws_core.maps.free_space import FreeSpace, TooClutteredError
from mws_core.maps.outlines import Points, outlines, regions_around
from mws_core.reading.source import Source
from mws_core.reading.text import not_a_file

# A larger map is read at a coarser resolution, as every node of a fleet loads it.
_MAX_CELLS = 6_000_000


class _MapFile(Foreign):
    image: str = Field(min_length=1)
    resolution: float = Field(ge=1e-4, le=100)
    origin: tuple[Coordinate, Coordinate, Coordinate]
    negate: bool = False
    free_thresh: float = Field(ge=0, le=1)
    mode: Literal["trinary", "scale", "raw"] = "trinary"


@dataclass(frozen=True)
class _Grid:
    """The free cells, from the bottom row up, inside a blocked border."""

    free: NDArray[np.bool_]
    origin: complex
    """The centre of cell (0, 0) in the map's frame."""
    step: complex
    """From a cell to the next in its row."""

    def cell(self, x: float, y: float) -> Points:
        at = (complex(x, y) - self.origin) / self.step
        return np.array([at.real, at.imag])

    def metres(self, cell: Points) -> Point:
        at = self.origin + complex(cell[0], cell[1]) * self.step
        return round(at.real, 3), round(at.imag, 3)


def read(file: Source, draft: Draft) -> None:
    places = draft.options.locations
    if not places:
        cause = f"an occupancy map needs named `locations` beside `map`; `mws init --map {file.path}` writes some"
        draft.faults.append(Fault((), cause))
    elif len(places) > MAX_MAP_PLACES:
        cause = f"has more than {MAX_MAP_PLACES} entries, which is the limit for an occupancy map"
        draft.faults.append(Fault(("locations",), cause))
    if draft.faults:
        return
    grid = _grid(file)
    space = FreeSpace(grid.free, draft.options.radius / abs(grid.step))
    cells = np.array([grid.cell(place.x, place.y) for place in places.values()])
    for name, cell, clearance in zip(places, cells, space.clearance_at(cells), strict=True):
        if clearance < space.radius - 1e-3:
            draft.faults.append(Fault(("locations", name), _no_room(grid, space, cell, clearance)))
    if not draft.faults:
        _add_lanes(file, draft, grid, space, cells)
        _add_walls(file, draft, grid, cells)


def some_places(file: Source, radius: float, count: int) -> list[Point]:
    """Up to `count` points that a robot can drive between, spread over the map. Raises InputError."""
    grid = _grid(file)
    cells = FreeSpace(grid.free, radius / abs(grid.step)).spread(count)
    if not len(cells):
        file.fail((), f"the map has no room for a robot of radius {radius:g} m")
    return [grid.metres(cell) for cell in cells]


def _no_room(grid: _Grid, space: FreeSpace, cell: Points, clearance: float) -> str:
    size = abs(grid.step)
    if clearance <= 0:
        cause = "is not in the map's free space"
    else:
        cause = f"is {clearance * size:.2f} m from an obstacle, and the robot's `radius` is {space.radius * size:g} m"
    fit = space.nearest_fit(cell)
    if fit is None:
        return f"{cause}; the robot fits nowhere on this map"
    x, y = grid.metres(fit)
    return f"{cause}; the nearest point with room is x: {x:g}, y: {y:g}"


def _add_lanes(file: Source, draft: Draft, grid: _Grid, space: FreeSpace, cells: Points) -> None:
    try:
        points, lanes = space.lanes(cells)
    except TooClutteredError:
        cause = f"the obstacles have more than {MAX_MAP_CORNERS:,} corners, which is the limit"
        file.fail(("image",), f"{cause}; clean the specks from the image, or use a route graph")
    draft.adds_locations = False
    joined = {end for lane in lanes for end in lane}
    for i, (name, place) in enumerate(draft.options.locations.items()):
        note = place.note or ("" if i in joined else f"no gap to it fits a `radius` of {draft.options.radius:g} m")
        draft.vertices[i] = Vertex((place.x, place.y), name, name, yaw=place.yaw, waypoint=place.waypoint, note=note)
    for number, i in enumerate(sorted(joined - set(range(len(cells)))), 1):
        draft.vertices[i] = Vertex(grid.metres(points[i]), f"via.{number}", waypoint=True)
    for a, b in sorted(lanes):
        draft.connect(a, b, both_ways=True)


def _add_walls(file: Source, draft: Draft, grid: _Grid, cells: Points) -> None:
    # Free pixels inside shelves and beyond the outer walls would double the number of walls.
    around = regions_around(grid.free, cells)
    for ring in outlines(around.astype(np.float32), 0.5, tolerance=1):
        corners = [grid.metres(corner) for corner in ring]
        for i in range(len(corners) if len(corners) > 2 else 1):
            draft.add_wall(corners[i - 1], corners[i])
    if len(draft.walls) > MAX_WALLS:
        file.fail(("image",), f"the outline has more than {MAX_WALLS:,} walls, which is the limit; clean the image")


def _grid(file: Source) -> _Grid:
    description = file.require(_MapFile)
    free = _free_pixels(file, description)[::-1]
    rows, columns = np.flatnonzero(free.any(axis=1)), np.flatnonzero(free.any(axis=0))
    if not len(rows):
        file.fail(("image",), "the image has no free space; check `negate` and `free_thresh`")
    free = free[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    merged = math.ceil(math.sqrt(free.size / _MAX_CELLS))
    if merged > 1:
        free = np.pad(free, [(0, -size % merged) for size in free.shape])
        parts = [free[i::merged, j::merged] for i in range(merged) for j in range(merged)]
        free = np.logical_and.reduce(parts)
    x, y, yaw = description.origin
    pixel = cmath.rect(description.resolution, yaw)
    corner = complex(x, y) + complex(columns[0], rows[0]) * pixel
    return _Grid(np.pad(free, 1), corner - (0.5 + 0.5j) * merged * pixel, merged * pixel)


def _free_pixels(file: Source, description: _MapFile) -> NDArray[np.bool_]:
    """The pixels that Nav2's map server calls free. Unknown and transparent ones are not."""
    path = file.named_file(description.image)
    if cause := not_a_file(path):
        file.fail(("image",), f"image: {cause}")
    too_large = f"{path} has more than {MAX_MAP_PIXELS:,} pixels, which is the limit"
    shades = np.arange(256)
    if description.mode == "raw":
        is_free = shades <= 100 * description.free_thresh
    else:
        is_free = (shades if description.negate else 255 - shades) / 255 <= description.free_thresh
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            with Image.open(path, formats=("PPM", "PNG", "BMP")) as image:
                if image.width * image.height <= MAX_MAP_PIXELS:
                    grey, opaque = _grey_and_opaque(image)
                    return np.asarray(is_free[grey] & opaque)
    except Image.DecompressionBombError:
        pass
    except (OSError, ValueError, SyntaxError) as error:
        file.fail(("image",), f"{path} is not a whole PGM, PNG or BMP image: {error}")
    file.fail(("image",), too_large)


def _grey_and_opaque(image: Image.Image) -> tuple[NDArray[np.uint8], NDArray[np.bool_] | bool]:
    if image.mode.startswith("I"):  # 16 bits, which Pillow would clip instead of scaling
        return (np.asarray(image) >> 8).astype(np.uint8), True
    if "A" in image.getbands() or "transparency" in image.info:
        both = np.asarray(image.convert("RGBA").convert("LA"))
        return both[..., 0], both[..., 1] == 255
    return np.asarray(image.convert("L")), True
