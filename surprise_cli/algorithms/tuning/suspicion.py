"""Which places of a series are suspect, judged without any symbols."""

import numpy as np

from surprise_cli.algorithms.detect.shapes.peaks import find_peaks
from surprise_cli.algorithms.detect.shapes.scales import Series
from surprise_cli.algorithms.detect.shapes.survey import Survey
from surprise_cli.arrays import FloatArray

# These and the period are a quarter of the scales of `detect`. On the UCR archive, they point to
# the anomaly as often as all of them do.
_WINDOWS = (16, 64, 256)


def suspicion(values: FloatArray, reference: FloatArray | None) -> FloatArray:
    """For each sample, the votes of `detect`'s views as a share of the most that any sample has.

    It is 0 everywhere if no place differs from the others, or if the series is too short to tell.
    """
    known = 0 if reference is None else len(reference) + 1
    joined = values if reference is None else np.concatenate([reference, [np.nan], values])
    series = Series.of(joined, known)
    windows = [window for window in series.windows() if window in (*_WINDOWS, series.period)]
    peaks = [] if series.is_straight else find_peaks(series, windows)
    votes = Survey(series, peaks).votes_by_sample()[known:]
    return np.asarray(votes / (votes.max() or 1.0))
