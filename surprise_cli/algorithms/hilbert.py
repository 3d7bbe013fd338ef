"""A track as the visit order of a Hilbert curve (Senin et al. 2015, section 5.1)."""

import numpy as np

from surprise_cli.arrays import FloatArray, IntArray


def along_curve(x: IntArray, y: IntArray, order: int) -> IntArray:
    """How far along the curve each cell of a square grid with sides of 2**order lies."""
    distance = np.zeros(len(x), dtype=np.int64)
    for level in reversed(range(order)):
        right, upper = x >> level & 1, y >> level & 1
        distance = distance << 2 | (3 * right) ^ upper
        # The lower quadrants hold the curve mirrored along a diagonal, each along another.
        flip = -(right & ~upper)
        x, y = np.where(upper, x, y ^ flip), np.where(upper, y, x ^ flip)
    return distance


def cells(coordinate: FloatArray, order: int) -> IntArray:
    """Which of 2**order equal parts of their range each coordinate is in."""
    offset = coordinate - coordinate.min()
    share = offset / (float(offset.max()) or 1)
    return np.asarray(np.minimum(share * 2**order, 2**order - 1), dtype=np.int64)


def unwrapped(longitude: FloatArray) -> FloatArray:
    """Longitudes that start after the widest band in which the track never is."""
    visited = np.unique(longitude)
    bands = np.diff(visited, prepend=visited[-1] - 360)
    return np.where(longitude < visited[bands.argmax()], longitude + 360, longitude)
