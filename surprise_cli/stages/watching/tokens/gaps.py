"""Where a sequence of tokens is interrupted: by a gap, or by a stretch that is ignored."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import BoolArray, FloatArray, IntArray

IsHeeded = Callable[[FloatArray | None], BoolArray]
"""Whether `--ignore` spares each token, and if given earlier times, all the time since then."""


class Gaps:
    """Keeps, for each place, how far its latest token reached."""

    def __init__(self, places: int) -> None:
        self._ends, self._seconds = np.zeros(places), np.zeros(places)

    def arrays(self, places: slice) -> dict[str, NDArray[Any]]:
        return {"recent.end": self._ends[places], "recent.seconds": self._seconds[places]}

    def start(self, place: int | slice) -> None:
        self._ends[place] = self._seconds[place] = np.inf

    def find(
        self,
        places: IntArray,
        rows: IntArray,
        lengths: FloatArray,
        seconds: FloatArray | None,
        is_heeded: IsHeeded,
    ) -> tuple[BoolArray, BoolArray]:
        """Which tokens are heeded, and which follow an interruption. Each covers `lengths` rows."""
        heeded, order = is_heeded(None), np.argsort(places, kind="stable")
        ends = np.where(heeded, rows + lengths, -1)
        follows_gap = rows > _before(ends, places, order, self._ends)
        if seconds is not None:  # A log may well be silent throughout an ignored stretch.
            since = np.minimum(seconds, _before(seconds, places, order, self._seconds))
            follows_gap |= ~is_heeded(since)
        return heeded, follows_gap


def unbroken(places: IntArray, follows_gap: BoolArray) -> Iterator[tuple[list[int], slice]]:
    """The tokens in as few stretches as can be, each with the places to interrupt before it."""
    start, interrupted = 0, list[int]()
    if follows_gap.any():
        order = np.argsort(places, kind="stable")
        previous = _before(np.arange(len(places)), places, order, np.full(places.max() + 1, -1))
        for at in np.flatnonzero(follows_gap).tolist():
            if previous[at] >= start:
                yield interrupted, slice(start, at)
                start, interrupted = at, []
            interrupted.append(int(places[at]))
    yield interrupted, slice(start, len(places))


def _before(
    values: NDArray[Any], places: IntArray, order: IntArray, kept: NDArray[Any]
) -> NDArray[Any]:
    """The value of each token's predecessor in its place. `kept` has each place's latest."""
    grouped, own = places[order], values[order]
    is_first = np.diff(grouped, prepend=-1) != 0
    is_last = np.roll(is_first, -1)
    before = np.empty_like(values)
    before[order] = np.where(is_first, kept[grouped], np.roll(own, 1))
    kept[grouped[is_last]] = own[is_last]
    return before
