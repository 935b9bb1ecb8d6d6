"""The occupancy map that Nav2 plans and localises on."""

import math
from pathlib import Path

import numpy as np
import yaml
from numpy.typing import NDArray

from mws_gazebo.floor import WALL_THICKNESS, Floor, distance_to

RESOLUTION = 0.05
"""The width of a cell, in metres."""
FREE, OCCUPIED = 254, 0


def draw(floor: Floor) -> NDArray[np.uint8]:
    """The map's cells, each `FREE` or `OCCUPIED`, with row 0 at the lowest y."""
    xs = _cell_centres(floor.low[0], floor.high[0])
    ys = _cell_centres(floor.low[1], floor.high[1])
    cells = np.full((len(ys), len(xs)), FREE, dtype=np.uint8)
    for wall in floor.walls:
        (ax, ay), (bx, by) = wall
        columns = _cells_near(xs, ax, bx)
        rows = _cells_near(ys, ay, by)
        inside = distance_to(wall, xs[columns], ys[rows, np.newaxis]) <= WALL_THICKNESS / 2 + 1e-9
        cells[rows, columns][inside] = OCCUPIED
    return cells


def _cell_centres(low: float, high: float) -> NDArray[np.float64]:
    count = math.ceil((high - low) / RESOLUTION)
    return np.asarray(low + (np.arange(count) + 0.5) * RESOLUTION)


def _cells_near(centres: NDArray[np.float64], a: float, b: float) -> slice:
    """The cells along one axis that a wall from `a` to `b` may cover."""
    first, last = np.searchsorted(centres, [min(a, b) - WALL_THICKNESS, max(a, b) + WALL_THICKNESS])
    return slice(first, last)


def write_map(floor: Floor, folder: Path, name: str = "map") -> Path:
    """Write the map of `floor` into `folder` as `name`.pgm and `name`.yaml, and return the path of the latter."""
    cells = draw(floor)
    height, width = cells.shape
    (folder / f"{name}.pgm").write_bytes(f"P5\n{width} {height}\n255\n".encode() + cells[::-1].tobytes())
    description = {
        "image": f"{name}.pgm",
        "mode": "trinary",
        "resolution": RESOLUTION,
        "origin": [*floor.low, 0.0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(description))
    return path
