"""The nearest match of every candidate, where `discords` needs only those of the farthest few."""

import numpy as np

from surprise_cli import cores, effort, report
from surprise_cli.algorithms.discords import Matching
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans
from surprise_cli.kernels import matches

# Candidates are taken a tile of starts at a time. A tile reaches on to its last candidate's end,
# so it has to be several candidates long, and yet its sums should stay in the cache.
_TILE_ROWS, _TILE_LENGTHS = 2048, 8
# Measured on an ECG and on noise: the cost at each place of a tile's row, and of a candidate.
_NANOSECONDS_A_ROW, _NANOSECONDS_A_CANDIDATE = 0.12, 0.7


def nearest_matches(
    values: FloatArray, candidates: Spans, matching: Matching
) -> tuple[FloatArray, IntArray]:
    """The distance to each candidate's nearest match in its own series, and where that starts.

    The candidates are ordered by start. Without a match, the two are infinite and -1.
    """
    distance, neighbor = np.full(len(candidates), np.inf), np.full(len(candidates), -1)
    fitting = np.flatnonzero(
        np.maximum(candidates.start, len(values) - candidates.end) >= candidates.length
    )
    if not len(fitting):
        return distance, neighbor
    height = max(_TILE_ROWS, _TILE_LENGTHS * int(np.median(candidates.length[fitting])))
    tiles = np.split(fitting, np.flatnonzero(np.diff(candidates.start[fitting] // height)) + 1)
    rows = sum(int(candidates.end[tile].max() - candidates.start[tile[0]]) for tile in tiles)
    effort.announce(
        len(values) * (rows * _NANOSECONDS_A_ROW + len(fitting) * _NANOSECONDS_A_CANDIDATE) / 1e9,
        f"matching each of {len(fitting):,} candidates",
        "Leave out --scores, or split the series.",
    )
    whole = _steps_to_next(np.isnan(values))
    constant = _steps_to_next(values[1:] != values[:-1], len(values)) + 1
    allowed = np.ones(len(values), np.bool_) if matching.allowed is None else matching.allowed

    def match(tile: IntArray) -> None:
        distance[tile], neighbor[tile] = matches.nearest(
            values,
            whole,
            constant,
            allowed.view(np.uint8),
            candidates[tile],
            matching.floor,
            matching.raw,
        )

    at_once = 4 * cores.available()
    for done in range(0, len(tiles), at_once):
        report.progress("matching candidates", done / len(tiles))
        cores.spread(match, tiles[done : done + at_once])
    return distance, neighbor


def _steps_to_next(marked: BoolArray, size: int | None = None) -> IntArray:
    """From each of `size` positions, how far it is to a marked one, or else to the marks' end."""
    positions = np.arange(size or len(marked))
    stops = np.append(np.flatnonzero(marked), len(marked))
    steps: IntArray = stops[np.searchsorted(stops, positions)] - positions
    return steps
