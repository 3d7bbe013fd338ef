"""What to draw behind a finding, to show how it differs."""

from itertools import islice

import numpy as np

from surprise_cli.algorithms.counterparts import counterparts
from surprise_cli.algorithms.discords import Matching, rank
from surprise_cli.arrays import FloatArray, Spans
from surprise_cli.plot.findings import Finding

_TRIED = 5


def lag_to_neighbor(values: FloatArray, finding: Finding, first: int, last: int) -> int | None:
    """How many rows later the match is, for a close-up of the rows `first..last`."""
    return (
        _the_methods_own(values, finding)
        or _by_surroundings(values, finding, 2 * first - last, 2 * last - first)
        or _nearest(values, first, last)
        or _nearest(values, finding.start, finding.end)
    )


def _the_methods_own(values: FloatArray, finding: Finding) -> int | None:
    """Its distance shows whether it is in this series, or in a reference."""
    if finding.neighbor is None or finding.distance is None:
        return None
    own = values[finding.start : finding.end]
    other = values[max(0, finding.neighbor) :][: len(own)]
    if len(other) == len(own):
        shaped = [(one - one.mean()) / (one.std() or 1) for one in (own, other)]
        for apart in (own - other, shaped[0] - shaped[1]):
            if np.isclose(np.linalg.norm(apart), finding.distance, rtol=1e-3):
                return finding.neighbor - finding.start
    return None


def _by_surroundings(values: FloatArray, finding: Finding, start: int, end: int) -> int | None:
    """The finding itself has no say, or an outage would be matched with a quiet night."""
    rows = np.arange(max(0, start), min(len(values), end))
    outside = (rows < finding.start) | (rows >= finding.end)
    if np.isnan(values[rows]).any() or not outside.any():
        return None
    first, around = int(rows[0]), rows[outside]
    lags = [at - first for at in islice(counterparts(values, first, outside), _TRIED)]
    return min(
        lags, key=lambda lag: np.abs(values[around + lag] - values[around]).sum(), default=None
    )


def _nearest(values: FloatArray, start: int, end: int) -> int | None:
    if np.isnan(values[start:end]).any():
        return None
    matching = Matching(end - start, 0, raw=True, allowed=np.ones(len(values), dtype=np.bool_))
    stretch = Spans(np.array([start]), np.array([end]))
    found = rank(np.ascontiguousarray(values), stretch, matching, 1, None)
    return int(found.neighbor[0]) - start if len(found.neighbor) else None
