"""Each sample's own evidence, by which `--scores` ranks all of them.

The vote of the views holds a peak against the other peaks, so thirty odd heartbeats excuse each
other. Here a few curves are held against their own bulk, so that each odd sample counts.
"""

from collections.abc import Iterator

import numpy as np

from surprise_cli.algorithms.detect.shapes.scales import Scale
from surprise_cli.algorithms.detect.shapes.survey import Survey
from surprise_cli.algorithms.quantiles import at_share, median, ranked
from surprise_cli.arrays import FloatArray
from surprise_cli.kernels import sliding

# The curves and their common weight were chosen on TSB-AD's tuning list (docs/accuracy.md).
_WEIGHT = 0.25
_SMOOTHED = 32
_WINDOWS, _NO_PERIOD = (32, 128), 64
# The edge of the band is about 5 standard deviations, of which the first is no evidence.
_BAND = 5
# Where the errors are independent, they are all there is to see, and count for more.
_IN_PLAIN_NOISE = 3


def evidence(survey: Survey, band_evidence: FloatArray, is_independent: bool) -> FloatArray:
    """From 0 up, in votes. `band_evidence` is 1 at the edge of the expected band."""
    if is_independent:
        total = _IN_PLAIN_NOISE * np.log1p(_above_bulk(band_evidence)) ** 2
    else:
        total = np.log1p(np.maximum(_BAND * band_evidence - 1, 0)) ** 2
    for curve in _curves(survey):
        total += np.log1p(_above_bulk(curve)) ** 2
    return np.asarray(survey.votes_by_sample() + _WEIGHT * total)


def _curves(survey: Survey) -> Iterator[FloatArray]:
    """How far values are from the median, how badly they are forecast, and how rare in shape."""
    series = survey.series
    samples, distance = len(series.values), np.abs(series.values)
    yield distance
    yield _smoothed(distance, _SMOOTHED)
    missed = series.forecast_errors
    yield _smoothed(series.steps if missed is None else missed, _SMOOTHED)
    own = series.period if 8 <= series.period <= samples // 8 else _NO_PERIOD
    for window in (*_WINDOWS, own):
        if 8 * window <= samples:
            scale = Scale(series, window)
            rare = np.sort(scale.by_band.distance, axis=0)[-2]
            middles = np.arange(len(rare)) * scale.stride + window / 2
            yield _smoothed(np.interp(np.arange(samples), middles, rare), window // 2)


def _smoothed(curve: FloatArray, width: int) -> FloatArray:
    """The mean around each sample. Gaps count as the median, and one giant value stays in place."""
    filled = np.where(np.isnan(curve), median(curve), curve)
    width = min(width, len(curve) // 8 + 1)
    padded = np.pad(filled, (width // 2, (width - 1) // 2), mode="symmetric")
    return sliding.means(padded, width)


def _above_bulk(curve: FloatArray) -> FloatArray:
    """The height above the median, in units of the way from there to the 90th percentile."""
    ordered = ranked(curve)
    middle, high = at_share(ordered, 0.5), at_share(ordered, 0.9)
    least = float(ordered.clip(max=at_share(ordered, 0.999)).mean()) / 20 if len(ordered) else 0
    return np.asarray(
        np.nan_to_num(np.maximum(curve - middle, 0)) / max(high - middle, least, 1e-6)
    )
