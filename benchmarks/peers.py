"""Plain detectors to measure ours against. Each gives robust deviations, per sample."""

import warnings

import numpy as np

from benchmarks.labelled import Case
from surprise_cli.algorithms.expectation.cycles import DAY, WEEK, step_of
from surprise_cli.algorithms.period import dominant_period

ALARM = 5


def z_score(case: Case) -> np.ndarray:
    """The distance from the median, in standard deviations that the median distance implies."""
    return _deviations(case.values, case.known)


def running_z_score(values: np.ndarray) -> np.ndarray:
    """The same by the 512 samples before, taken afresh at every 20th. The first 20 get 0."""
    scores = np.zeros(len(values))
    for start in range(20, len(values), 20):
        known = min(start, 512)
        scores[start : start + 20] = _deviations(values[start - known : start + 20], known)[known:]
    return np.nan_to_num(scores)


def mstl(case: Case) -> np.ndarray:
    """The same for what statsmodels' MSTL leaves of the day and the week, or of the period."""
    from statsmodels.tsa.seasonal import MSTL

    rows, known = np.arange(len(case.values)), ~np.isnan(case.values)
    if case.seconds is None:
        periods = [dominant_period(case.values) or 0]
    else:
        periods = [round(cycle / step_of(case.seconds)) for cycle in (DAY, WEEK)]
    if not (periods := [period for period in periods if 2 <= period < len(rows) / 2]):
        return z_score(case)
    # Smoothing at every tenth of a window changes little, and takes far less time.
    jump = max(1, min(periods) // 10)
    settings = {"robust": True, "trend_jump": jump, "low_pass_jump": jump}
    with warnings.catch_warnings(action="ignore"):
        model = MSTL(
            np.interp(rows, rows[known], case.values[known]), periods=periods, stl_kwargs=settings
        )
        return _deviations(np.asarray(model.fit().resid), case.known)


def _deviations(values: np.ndarray, known: int) -> np.ndarray:
    apart = np.abs(values - np.nanmedian(values[: known or None]))
    normal = apart[: known or None]
    unit = 1.4826 * np.nanmedian(normal) or 1.2533 * np.nanmean(normal) or 1
    return np.where(np.arange(len(values)) < known, np.nan, apart / unit)


PEERS = {"z-score": z_score, "MSTL": mstl}
