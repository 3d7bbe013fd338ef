"""The distance from each series to the normal series that are most like it."""

from dataclasses import dataclass

import numpy as np

from surprise_cli import cores
from surprise_cli.algorithms.outliers.traces import Tally
from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.kernels import profiles

# A search takes about this many multiplications at most, but keeps this many candidates.
_STEPS, _FEWEST_CANDIDATES = 1_000_000_000, 200
# Where candidates stand in for others, it still takes this many of them to make a quorum.
_FEWEST_IN_QUORUM = 3
_QUERIES_PER_TASK = 2000


@dataclass(frozen=True)
class Neighbors:
    distance: FloatArray
    series: IntArray
    """The series that lies at that distance. At distance 0 it may be the series itself."""


def nearest(
    tally: Tally, amount: FloatArray, size: FloatArray, weight: IntArray, quorum: int
) -> Neighbors:
    """How far each series has to reach until the others within reach weigh `quorum`.

    A series is the vector of its entries' `amount`. The squared distance is 1 minus the cosine,
    plus the squared difference in `size`. Both have to follow from the tally's counts, since
    series with equal counts are searched for once.
    """
    values = amount / np.sqrt(tally.total(amount**2))[tally.series]
    _, examples, group = np.unique(_fingerprints(tally), return_index=True, return_inverse=True)
    group_weight = np.bincount(group, weight).astype(np.int64)
    need = quorum - (group_weight[group] - weight)
    unsettled = np.flatnonzero(need > 0)
    _, first, answer_at = np.unique(
        group[unsettled] * (quorum + 1) + need[unsettled], return_index=True, return_inverse=True
    )
    queries = unsettled[first]
    distance, neighbor = np.zeros(len(weight)), np.arange(len(weight))
    if not len(queries):
        return Neighbors(distance, neighbor)

    # The commonest come first. Groups of equal weight are in the order of their fingerprints.
    ranked = np.argsort(-group_weight, kind="stable")[: np.count_nonzero(group_weight)]
    kept = ranked[: _affordable(tally, queries, examples[ranked])]
    stands_for = min(len(ranked) // len(kept), quorum // _FEWEST_IN_QUORUM)
    place = np.full(len(examples), -1)
    place[kept] = np.arange(len(kept))
    weights = np.maximum(group_weight[kept], stands_for).astype(np.int64)
    word_bounds, places, posted = _postings(tally, values, examples[kept])

    def search(some: IntArray) -> tuple[FloatArray, IntArray]:
        return profiles.nearest(
            tally.bounds,
            tally.word,
            values,
            size,
            some,
            need[some],
            place[group[some]],
            examples[kept],
            weights,
            word_bounds,
            places,
            posted,
        )

    tasks = np.array_split(queries, len(queries) // _QUERIES_PER_TASK + 1)
    squares, found = map(np.concatenate, zip(*cores.spread(search, tasks), strict=True))
    distance[unsettled] = np.sqrt(squares.round(12))[answer_at]
    neighbor[unsettled] = np.where(found < 0, queries, found)[answer_at]
    return Neighbors(distance, neighbor)


def _fingerprints(tally: Tally) -> IntArray:
    """A hash of each series' words and their counts, in whatever order. It mixes as SplitMix64."""
    mixed = ((tally.word << 32) + tally.count).view(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    sums = np.append(np.uint64(0), np.cumsum(mixed))
    return np.diff(sums[tally.bounds]).view(np.int64)


def _affordable(tally: Tally, queries: IntArray, candidates: IntArray) -> int:
    """How many of the first candidates fit into `_STEPS`."""
    asked_for = np.bincount(tally.word[tally.entries[queries].members()], minlength=tally.distinct)
    # Choosing among the distances costs about as much as ten multiplications for each.
    steps = tally.total(asked_for[tally.word])[candidates] + 10 * len(queries)
    return max(_FEWEST_CANDIDATES, int(np.searchsorted(np.cumsum(steps), _STEPS)))


def _postings(
    tally: Tally, values: FloatArray, candidates: IntArray
) -> tuple[IntArray, IntArray, FloatArray]:
    """The candidates' entries by word: each word's bounds, and the places and values in them."""
    entries = tally.entries[candidates]
    members = entries.members()
    order = np.argsort(tally.word[members], kind="stable")
    bounds = np.append(0, np.cumsum(np.bincount(tally.word[members], minlength=tally.distinct)))
    places = np.repeat(np.arange(len(candidates)), entries.length)
    return bounds, places[order], values[members[order]]
