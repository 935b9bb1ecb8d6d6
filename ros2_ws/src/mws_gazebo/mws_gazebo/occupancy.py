"""The occupancy map that Nav2 plans and localises on."""

import math
from pathlib import Path

import numpy as np
import yaml
from numpy.typing import NDArray

from mws_gazebo.floor import WALL_THICKNESS, Floor, distance_to

RESOLUTION = 0.05
FREE, OCCUPIED = 254, 0


def draw(floor: Floor) -> NDArray[np.uint8]:
    """The cells, with row 0 at the lowest y."""
    xs, ys = (
        low + (np.arange(math.ceil((high - low) / RESOLUTION)) + 0.5) * RESOLUTION
        for low, high in zip(floor.low, floor.high, strict=True)
    )
    cells = np.full((len(ys), len(xs)), FREE, dtype=np.uint8)
    for wall in floor.walls:
        columns, rows = (
            slice(*np.searchsorted(axis, [min(ends) - WALL_THICKNESS, max(ends) + WALL_THICKNESS]))
            for axis, ends in zip((xs, ys), zip(*wall, strict=True), strict=True)
        )
        inside = distance_to(wall, xs[columns], ys[rows, np.newaxis]) <= WALL_THICKNESS / 2 + 1e-9
        cells[rows, columns][inside] = OCCUPIED
    return cells


def write_map(floor: Floor, folder: Path, name: str = "map") -> Path:
    """Write NAME.pgm and NAME.yaml, and return the path of the latter."""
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
