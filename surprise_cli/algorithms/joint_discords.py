"""Discords over several columns, by the mean of the columns' distances (Yeh et al. 2017).

A scan of the whole distance matrix in single precision guesses each window's matches. The exact
distances to those bound its score from above. Only the window with the highest bound is compared
exactly with all others, and if it then still leads, it is the next finding.
"""

import heapq
from dataclasses import dataclass

import numpy as np

from surprise_cli import cores, limits, report
from surprise_cli.algorithms.discords import Cost, Matching, tracks, whole_windows
from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.errors import DataError, counted
from surprise_cli.kernels import joint
from surprise_cli.kernels.diagonals import MARGIN

# The entries of the distance matrix that a thread holds at once: 64 MB.
_HELD_ENTRIES = 1 << 24


@dataclass(frozen=True)
class JointMatching:
    """What counts as a window's match, and how far away it is."""

    window: int
    floors: FloatArray
    """For each column, the deviation up to which a window is flat."""
    raw: bool = False
    reference: FloatArray | None = None
    """Where matches come from, if not from the series itself. It has a row for each column."""
    kth: int = 1


@dataclass(frozen=True)
class JointDiscords:
    """Best first. None overlaps another, and each has a match at a distance above 0."""

    spans: Spans
    distance: FloatArray
    neighbor: IntArray
    by_column: FloatArray
    """A row for each finding, with the distance to its neighbor in each column."""
    cost: Cost


def rank_jointly(
    values: FloatArray, matching: JointMatching, top: int | None, threshold: float | None
) -> JointDiscords:
    """The discords of `values`, which has a row for each column. All columns share their gaps."""
    search, window = _Search(values, matching), matching.window
    starts = whole_windows(values[0], window).start
    bounds = search.upper_bounds(starts)
    search.require_time_for(int(np.isinf(bounds).sum()))
    heap = list(zip((-bounds).tolist(), starts.tolist(), strict=True))
    heapq.heapify(heap)
    neighbors: dict[int, int] = {}
    found: dict[int, float] = {}
    overlaps = np.zeros(values.shape[1], dtype=bool)
    while heap and len(found) != top:
        negated, start = heapq.heappop(heap)
        score = -negated
        if score <= 0 or score < (threshold or 0):
            break
        if overlaps[start]:
            continue
        if start in neighbors:
            found[start] = score
            overlaps[max(0, start - window + 1) : start + window] = True
        else:
            score, neighbors[start] = search.kth_nearest(start, score)
            if score < np.inf:
                heapq.heappush(heap, (-score, start))
    first = np.array(list(found), dtype=np.int64)
    neighbor = np.array([neighbors[start] for start in found], dtype=np.int64)
    return JointDiscords(
        Spans(first, first + window),
        np.array(list(found.values()), dtype=np.float64),
        neighbor,
        search.by_column(first, neighbor),
        Cost(search.calls, 0, search.scanned),
    )


def responsible(distances: FloatArray) -> IntArray:
    """The columns with an above-average distance, the farthest first, and at least one."""
    above = int((distances > distances.mean() * (1 + 1e-9)).sum())
    return np.argsort(-distances, kind="stable")[: max(above, 1)]


class _Search:
    """Compares windows, and counts the comparisons."""

    def __init__(self, values: FloatArray, matching: JointMatching) -> None:
        self.values, self.matching = values, matching
        self.others = values if matching.reference is None else matching.reference
        self.places = whole_windows(self.others[0], matching.window).start
        self.calls = self.scanned = 0

    def upper_bounds(self, starts: IntArray) -> FloatArray:
        """For each window, a distance that its kth nearest match does not exceed."""
        bounds = np.zeros(len(starts))
        for guess in self._guesses()[:, starts]:
            bounds[guess < 0] = np.inf
            known = np.isfinite(bounds)
            bounds[known] = np.maximum(bounds[known], self._exact(starts[known], guess[known]))
        return bounds

    def kth_nearest(self, start: int, bound: float) -> tuple[float, int]:
        """The distance and the start of the kth nearest of matches that do not overlap."""
        self.require_time_for(1)
        report.progress("checking the best windows", None)
        places, window = self.places, self.matching.window
        if self.matching.reference is None:
            places = places[np.abs(places - start) >= window]
        distances = self._exact(np.full(len(places), start), places, bound)
        for _ in range(self.matching.kth):
            if not len(places):
                return np.inf, -1
            at = distances.argmin()
            nearest = float(distances[at]), int(places[at])
            apart = np.abs(places - places[at]) >= window
            places, distances = places[apart], distances[apart]
        return nearest

    def by_column(self, starts: IntArray, places: IntArray) -> FloatArray:
        columns = [slice(at, at + 1) for at in range(len(self.values))]
        return np.array([self._exact(starts, places, columns=one) for one in columns]).T

    def require_time_for(self, windows: int) -> None:
        """Refuse to compare so many more windows exactly with all others, if that takes hours."""
        matching = self.matching
        places = len(self.places) - (matching.window if matching.reference is None else 0)
        # An exact distance takes about as long as 30 pairs of the scan, plus one per 4 samples.
        steps = (self.calls + windows * places) * len(self.values) * (30 + matching.window / 4)
        if steps > limits.JOINT_STEPS:
            raise DataError(
                f"too many windows of {matching.window:,} need an exact search in "
                f"{counted(len(self.values), 'column')}, which could take hours. "
                "Lower --kth or --window, or pick fewer columns with -c."
            )

    def _exact(
        self, starts: IntArray, places: IntArray, most: float = np.inf, columns: slice = slice(None)
    ) -> FloatArray:
        self.calls += len(starts)
        matching = self.matching
        values, others = self.values[columns], self.others[columns]
        floors = matching.floors[columns]
        return joint.mean_distances(
            values, others, starts, places, matching.window, floors, matching.raw, most
        )

    def _guesses(self) -> IntArray:
        """`kth` rows of near matches, with an entry for each window; -1 where none is left.

        A window's matches lie so far apart that no other overlaps two of them. So the farthest of
        them is no nearer than the kth nearest.
        """
        window, kth = self.matching.window, self.matching.kth
        windows, places = (side.shape[1] - window + 1 for side in (self.values, self.others))
        height = min(max(_HELD_ENTRIES // places, 1), joint.MOST_ROWS, windows)
        self.scanned = windows * places
        # Each block of rows starts from whole products, and each of the kth matches takes a pass.
        steps = self.scanned * (len(self.values) * (1 + window / (2 * height)) + kth / 2)
        if steps > limits.JOINT_STEPS:
            raise DataError(
                f"comparing {windows:,} windows with {places:,} in "
                f"{counted(len(self.values), 'column')} could take hours: it is {steps:.1e} steps, "
                f"and the limit is {limits.JOINT_STEPS:.1e}. Pick fewer columns with -c, give "
                "fewer rows or a short reference with -r, or use surprise detect."
            )
        rows, columns, units = self._tracks()
        weights = (units / units.max()).astype(np.float32)
        guesses = np.full((kth, windows), -1, dtype=np.int64)

        def guess(first: int) -> None:
            rough = joint.rough_rows(rows, columns, weights, first, min(height, windows - first))
            for start, row in enumerate(rough, first):
                if self.matching.reference is None:
                    row[max(0, start - window + 1) : start + window] = np.inf
                for k in range(kth):
                    place = int(row.argmin())
                    if not row[place] < np.inf:
                        break
                    guesses[k, start] = place
                    row[max(0, place - 2 * window + 2) : place + 2 * window - 1] = np.inf

        blocks, batch = range(0, windows, height), 4 * cores.available()
        for done in range(0, len(blocks), batch):
            report.progress("comparing windows", done / len(blocks))
            cores.spread(guess, blocks[done : done + batch])
        return guesses

    def _tracks(self) -> tuple[joint.Tracks, joint.Tracks, FloatArray]:
        """The series and its matches, ready to scan, and the unit of each column's distances."""
        matching, own = self.matching, self.matching.reference is None
        each = [
            tracks(values, Matching(matching.window, floor, matching.raw, None if own else others))
            for values, others, floor in zip(self.values, self.others, matching.floors, strict=True)
        ]
        series, reference, units = zip(*each, strict=True)
        rows = joint.Tracks(series, MARGIN)
        return rows, rows if own else joint.Tracks(reference, MARGIN), np.array(units)
