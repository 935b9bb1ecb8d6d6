"""An occupancy map's free space as a grid of cells, with the way between cells and metres."""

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

# A map is noisy from so many specks of up to this width, in metres. Fewer may well be the legs of furniture.
_MANY_SPECKS = 500
_WIDEST_SPECK = 0.15


class Floor:
    """The `pixels` that are free, cropped and inside a blocked border, for a robot of `radius` metres.

    Obstacles up to `specks` metres across are left out. More than `max_cells` pixels are merged into larger cells.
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
        self.cell_size = merged * resolution
        self.free = np.pad(free, 1)
        if specks:
            self.free = without_specks(self.free, self._cells_across(specks))[0]
        corner = occupancy.corner + complex(columns[0], rows[0]) * resolution
        self._first_centre = corner - (0.5 + 0.5j) * self.cell_size
        # Rounding must move a point by much less than a cell, or it could lose its room.
        self._decimals = max(3, 1 - math.floor(math.log10(self.cell_size)))

    @cached_property
    def space(self) -> FreeSpace:
        return FreeSpace(self.free, self.radius / self.cell_size)

    def cells(self, places: Mapping[str, Location]) -> Points:
        at = (np.array([complex(place.x, place.y) for place in places.values()]) - self._first_centre) / self.cell_size
        return np.column_stack([at.real, at.imag])

    def metres(self, cell: Points) -> Point:
        at = self._first_centre + complex(cell[0], cell[1]) * self.cell_size
        return round(at.real, self._decimals), round(at.imag, self._decimals)

    def cramped(self, places: Mapping[str, Location]) -> dict[str, float]:
        """The places that have no room for the robot, each with its metres to the nearest obstacle."""
        clearances = zip(places, self.space.clearance_at(self.cells(places)).tolist(), strict=True)
        return {name: cells * self.cell_size for name, cells in clearances if cells < self.space.radius - 1e-3}

    def noise(self) -> float:
        """The least width of specks to leave out so that not many remain; 0 unless the map is noisy."""
        widest = min(self._cells_across(_WIDEST_SPECK), 30)
        count = without_specks(self.free, widest)[1]
        if count < _MANY_SPECKS:
            return 0
        cells = next(n for n in range(1, widest + 1) if count - without_specks(self.free, n)[1] < _MANY_SPECKS / 5)
        return round(cells * self.cell_size, self._decimals)

    def _cells_across(self, metres: float) -> int:
        # Anything as wide as the grid is its border, which must stay.
        return min(max(round(metres / self.cell_size), 1), max(self.free.shape) - 1)
