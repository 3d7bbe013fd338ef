"""What `detect` expected of each sample, and how much of it a chart has room for."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surprise_cli.arrays import FloatArray
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import BAND

# A band may add 30% of the series' range above and below. A wider one would squash the series.
_MOST_ROOM = 0.3


@dataclass(frozen=True)
class Band:
    """A sample is usual from `low` to `high`. Each is NaN where it is unknown."""

    expected: FloatArray
    low: FloatArray
    high: FloatArray

    @staticmethod
    def of(scores: pa.Table) -> "Band | None":
        """The band in `detect`'s scores, unless it is empty throughout."""
        expected, low, high = (columns.floats(scores[name]) for name in BAND)
        if not any(np.isfinite(curve).any() for curve in (expected, low, high)):
            return None
        return Band(np.where(np.isinf(expected), np.nan, expected), low, high)

    def __getitem__(self, rows: slice) -> "Band":
        return Band(self.expected[rows], self.low[rows], self.high[rows])

    def limits(self, values: FloatArray) -> tuple[float, float]:
        """The range to draw: all `values`, the middle of the expectation, and the band nearby."""
        expected = self.expected[~np.isnan(self.expected)]
        least, most = extremes(
            values, np.median(expected, keepdims=True) if len(expected) else values
        )
        lowest, highest = extremes(values, expected, self.low, self.high)
        if not most > least:  # A flat series cannot be squashed.
            return lowest, highest
        room = _MOST_ROOM * (most - least)
        return max(lowest, least - room), min(highest, most + room)


def extremes(*curves: FloatArray) -> tuple[float, float]:
    """The least and the most of all finite values, or NaN if there are none."""
    finite = [known for curve in curves if len(known := curve[np.isfinite(curve)])]
    return (
        min((float(known.min()) for known in finite), default=np.nan),
        max((float(known.max()) for known in finite), default=np.nan),
    )
