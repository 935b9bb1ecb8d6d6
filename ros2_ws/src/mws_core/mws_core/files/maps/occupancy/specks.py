"""Specks: small obstacles that stand alone, as a sensor's noise leaves them. A table's leg looks the same."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage


def without_specks(free: NDArray[np.bool_], cells: int) -> tuple[NDArray[np.bool_], int]:
    """The grid `free` with its specks made free, and their number.

    A speck is a connected group of blocked cells, diagonals included, that fits in a square `cells` wide.
    """
    obstacles, count = ndimage.label(~free, structure=np.ones((3, 3)))
    areas = np.bincount(obstacles.ravel(), minlength=count + 1)
    small = areas <= cells**2
    small[0] = False
    rows, columns = np.nonzero(small[obstacles])
    labels = obstacles[rows, columns]
    for positions in (rows, columns):
        lowest = np.full(count + 1, max(free.shape))
        np.minimum.at(lowest, labels, positions)
        small[labels[positions - lowest[labels] >= cells]] = False
    return free | small[obstacles], int(np.count_nonzero(small))
