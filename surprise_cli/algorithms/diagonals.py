"""A fast guess at each window's nearest neighbor, from a band of the distance matrix."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from surprise_cli import cores
from surprise_cli.algorithms.windows import holding_any
from surprise_cli.arrays import CodeArray, FloatArray
from surprise_cli.kernels import diagonals, sliding

# Steps are cut to this many units. Single precision would not recover from a higher one.
_STEEPEST = 100
# A tile starts from exact products, which costs about as much as one window's length of rows.
_TILE_WINDOWS, _TILE_ROWS = 16, 2048
_TASK_LAGS = 1 << 14
_NEVER = 1e30
_NO_MATCH_YET = int(np.float32(_NEVER / 2).view(np.int32)) << 32


@dataclass(frozen=True)
class Track:
    """The windows of a series as the scan reads them; kernels/diagonals.h names the terms."""

    length: int
    values: FloatArray
    mean: FloatArray
    terms: NDArray[np.float32]

    def __len__(self) -> int:
        return len(self.mean) - 2 * diagonals.MARGIN


def shapes(
    values: FloatArray, length: int, unit: float, floor: float, quiet: float = 0, /
) -> Track:
    """Z-normalized windows. `unit` is a usual deviation, of which `quiet` softens the division."""
    tamed = diagonals.tame(values, unit, _STEEPEST)
    mean, deviation = sliding.moments(tamed, length)
    terms = diagonals.shape_terms(tamed, mean, deviation, max(floor / unit, 1e-12), quiet)
    return _without_gaps(Track(length, tamed, mean, terms), values)


def levels(values: FloatArray, length: int, unit: float, middle: float, /) -> Track:
    """Windows as they are. `middle` is a usual value, and `unit` a usual distance from it."""
    tamed = np.nan_to_num((values - middle) / unit).clip(-_STEEPEST, _STEEPEST)
    tamed = np.pad(tamed, diagonals.MARGIN)
    mean, deviation = sliding.moments(tamed, length)
    terms = diagonals.blank_terms(len(mean))
    change, excess, scale, energy = terms
    scale[:] = 1
    change[1:] = (tamed[length:] - tamed[:-length]) / 2
    excess[1:] = tamed[length:] + tamed[:-length]
    energy[:] = (mean**2 + deviation**2) * (length / 2)
    return _without_gaps(Track(length, tamed, np.zeros(len(mean)), terms), values)


def nearest(rows: Track, columns: Track | None, lags: range) -> tuple[FloatArray, CodeArray]:
    """For each window, about how far the nearest one is that starts `lags` later, and where.

    Without `columns`, the windows are matched with each other, both forward and backward.
    Where there is no match, the distance is infinite and the start is -1.
    """
    distance, start = nearest_by_band(rows, columns, [lags])
    return distance[0], start[0]


def nearest_by_band(
    rows: Track, columns: Track | None, bands: Sequence[range]
) -> tuple[FloatArray, CodeArray]:
    """What `nearest` gives, with a row for each band of lags."""
    windows, height = len(rows), max(_TILE_ROWS, _TILE_WINDOWS * rows.length)
    best = np.full((len(bands), windows), _NO_MATCH_YET)
    mirrored, shared = columns is None, cores.available() > 1

    def scan(task: tuple[int, int, int]) -> None:
        band, row, lag = task
        stretch = row, min(row + height, windows)
        lags = lag, min(lag + _TASK_LAGS, bands[band].stop)
        diagonals.scan(rows, columns or rows, best[band], stretch, lags, mirrored, shared)

    tasks = [
        (band, row, lag)
        for row in range(0, windows, height)
        for band, lags in enumerate(bands)
        for lag in lags[::_TASK_LAGS]
    ]
    cores.spread(scan, tasks)
    return diagonals.unpack(best, _NEVER / 4)


def _without_gaps(track: Track, values: FloatArray) -> Track:
    energy, margin = track.terms[3], diagonals.MARGIN
    energy[:margin] = energy[-margin:] = _NEVER
    if (missing := np.isnan(values)).any():
        energy[margin:-margin][holding_any(missing, track.length)] = _NEVER
    return track
