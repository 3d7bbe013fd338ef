"""Sliding windows, and what it takes to z-normalize them."""

from dataclasses import dataclass

import numpy as np

from surprise_cli.arrays import BoolArray, FloatArray, Spans
from surprise_cli.kernels import sliding

DEFAULT_FLAT = 0.01


@dataclass(frozen=True)
class Windows:
    """Every window of one length. A gap is NaN in `values`, and so in `mean` and `deviation`."""

    values: FloatArray
    length: int
    mean: FloatArray
    deviation: FloatArray
    """0 for a flat window, which normalizes to zeros."""
    floor: float
    """The deviation up to which a window is flat."""

    def __len__(self) -> int:
        return len(self.mean)

    @property
    def whole(self) -> BoolArray:
        """Which windows hold no gap."""
        return np.isfinite(self.deviation)


def slide(
    values: FloatArray, length: int, flat: float = DEFAULT_FLAT, floor: float | None = None
) -> Windows:
    """The windows of `values`, which are flat up to `floor` or else up to the share `flat`."""
    if not 1 <= length <= len(values):
        raise ValueError(f"no window of {length} fits in {len(values)} samples")
    mean, deviation = sliding.moments(values, length)
    if floor is None:
        floor = float(flat) * usual_deviation(deviation) if flat else 0.0
    deviation[deviation <= floor] = 0
    return Windows(values, length, mean, deviation, floor)


def holding_any(marked: BoolArray, length: int) -> BoolArray:
    """Which windows of `length` hold a marked sample."""
    before = np.append(0, np.cumsum(marked))
    return before[length:] > before[:-length]


def longest_stretch(values: FloatArray) -> int:
    """The length of the longest window that holds no gap."""
    known = np.isfinite(values)
    if np.count_nonzero(known) == len(values):
        return len(values)
    return int(Spans.runs(known).length.max(initial=0))


def usual_deviation(deviation: FloatArray) -> float:
    """The 90th percentile, which flat stretches do not pull down and a spike does not pull up."""
    known = deviation[np.isfinite(deviation)]
    if not len(known):
        return 0.0
    # As `np.percentile`, whose fixed cost is many times the work on a short series.
    below, part = divmod((len(known) - 1) * 0.9, 1)
    places = int(below), min(int(below) + 1, len(known) - 1)
    known.partition(places)
    low, high = known.item(places[0]), known.item(places[1])
    return low + (high - low) * part if part < 0.5 else high - (high - low) * (1 - part)
