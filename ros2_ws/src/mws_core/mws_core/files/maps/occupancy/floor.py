"""An occupancy map's free space as a grid of cells, and the conversion between cells and metres."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mws_core.files.maps.draft import Point
from mws_core.files.maps.occupancy.free_space import FreeSpace
from mws_core.files.maps.occupancy.image import OccupancyMap
from mws_core.files.maps.occupancy.outlines import Points
from mws_core.files.maps.occupancy.specks import without_specks
from mws_core.model.site import Location

# A map counts as noisy if it has this many specks of up to this width, in metres. Fewer may be the legs of furniture.
_MANY_SPECKS = 500
_WIDEST_SPECK = 0.15
_FREE_BACKGROUND = 0.25
"""An image whose edge is free for this share is taken for a plan with the outside left white."""


class Floor:
    """The grid on which ways are searched: the map's free pixels, cropped, inside a border of blocked cells.

    Args:
        occupancy: The map, for its resolution and origin.
        pixels: Which of its pixels count as free. At least one must.
        radius: The robot's, in metres.
        specks: Lone obstacles up to so many metres across are left out; 0 leaves out none.
        max_cells: With more pixels than this, squares of them are merged into cells, each free only if all of it is.

    Attributes:
        cell_size: The width of a cell, in metres.
        free: Whether each cell is free, by row and column.
    """

    def __init__(
        self, occupancy: OccupancyMap, pixels: NDArray[np.bool_], radius: float, specks: float, max_cells: int
    ) -> None:
        rows = np.flatnonzero(pixels.any(axis=1))
        columns = np.flatnonzero(pixels.any(axis=0))
        free = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        merged = math.ceil(math.sqrt(free.size / max_cells))
        if merged > 1:
            free = np.pad(free, [(0, -size % merged) for size in free.shape])
            free = np.logical_and.reduce([free[i::merged, j::merged] for i in range(merged) for j in range(merged)])
        resolution = occupancy.description.resolution
        self.radius = radius
        self._edges_free = [float(edge.mean()) for edge in (pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1])]
        self.cell_size = merged * resolution
        self.free = np.pad(free, 1)
        if specks:
            self.free = without_specks(self.free, self._cells_across(specks))[0]
        corner = occupancy.corner + complex(columns[0], rows[0]) * resolution
        self._first_centre = corner - (0.5 + 0.5j) * self.cell_size
        # Rounding must move a point by much less than a cell, or it could lose its clearance.
        self._decimals = max(3, 1 - math.floor(math.log10(self.cell_size)))

    @cached_property
    def space(self) -> FreeSpace:
        """Where on the grid the robot fits. It is worked out on first use."""
        return FreeSpace(self.free, self.radius / self.cell_size)

    def indoors(self) -> NDArray[np.bool_] | None:
        """On a plan that is drawn on a free background, the cells with a wall in each of the four directions.

        None for a map as robots record it, whose free space is all floor.
        """
        if sum(self._edges_free) / len(self._edges_free) < _FREE_BACKGROUND:
            return None
        walls = ~self.free
        # Where free space reaches the image's edge, the grid's border is no wall.
        for border, share in zip((walls[0], walls[-1], walls[:, 0], walls[:, -1]), self._edges_free, strict=True):
            if share:
                border[:] = False
        enclosed = self.free.copy()
        for axis in (0, 1):
            enclosed &= np.logical_or.accumulate(walls, axis)
            enclosed &= np.flip(np.logical_or.accumulate(np.flip(walls, axis), axis), axis)
        return enclosed

    def cells(self, places: Mapping[str, Location]) -> Points:
        """Where the `places` lie on the grid: a row of (column, row) for each, not rounded."""
        at = (np.array([complex(place.x, place.y) for place in places.values()]) - self._first_centre) / self.cell_size
        return np.column_stack([at.real, at.imag])

    def metres(self, cell: Points) -> Point:
        """The x and y in the map's frame of a `cell` given as (column, row), rounded to a millimetre or finer."""
        at = self._first_centre + complex(cell[0], cell[1]) * self.cell_size
        return round(at.real, self._decimals), round(at.imag, self._decimals)

    def cramped(self, places: Mapping[str, Location]) -> dict[str, float]:
        """Those of the `places` where the robot does not fit, each with its metres to the nearest obstacle."""
        clearances = zip(places, self.space.clearance_at(self.cells(places)).tolist(), strict=True)
        return {name: cells * self.cell_size for name, cells in clearances if cells < self.space.radius - 1e-3}

    def noise(self) -> float:
        """The least width of specks, in metres, to leave out so that not many remain; 0 unless the map is noisy."""
        widest = min(self._cells_across(_WIDEST_SPECK), 30)
        count = self._count_specks(widest)
        if count < _MANY_SPECKS:
            return 0
        cells = next(n for n in range(1, widest + 1) if count - self._count_specks(n) < _MANY_SPECKS / 5)
        return round(cells * self.cell_size, self._decimals)

    def specks_within(self, metres: float) -> int:
        """How many lone obstacles are up to so many `metres` across."""
        return self._count_specks(self._cells_across(metres))

    def _count_specks(self, cells: int) -> int:
        _, count = without_specks(self.free, cells)
        return count

    def _cells_across(self, metres: float) -> int:
        # Anything as wide as the grid is its border, which must stay.
        return min(max(round(metres / self.cell_size), 1), max(self.free.shape) - 1)
