"""More made-up metrics, for a detector that never looks ahead: fast samples, signals and trends."""

import numpy as np

from benchmarks import metrics
from benchmarks.metrics import DAY, HOUR, MONDAY, Metric, Random, counted, times, visits

LEARNING = 200
"""An incident that starts before this row need not be found."""


def _traffic(random: Random, step: int, days: int, is_dated: bool = True) -> Metric:
    seconds = times(days * DAY // step, step, MONDAY + HOUR * int(random.integers(168)))
    return Metric(counted(random, visits(seconds)), seconds if is_dated else None)


def _wave(random: Random) -> np.ndarray:
    return random.normal(0, 0.05, 2000) + np.sin(np.arange(2000) / random.uniform(4, 30))


def _beats(random: Random, odd: int = -1) -> tuple[np.ndarray, int]:
    """Forty beats of uneven length, and where the `odd` one starts, whose second wave is a dip."""
    lengths = random.integers(74, 87, 40)
    beats = [
        np.exp(-(((np.arange(length) - 15) / 2.5) ** 2))
        + (-0.35 if at == odd else 0.35) * np.exp(-(((np.arange(length) - 42) / 9) ** 2))
        for at, length in enumerate(lengths)
    ]
    return np.concatenate(beats) + random.normal(0, 0.02, lengths.sum()), int(lengths[:odd].sum())


def _planted(random: Random, values: np.ndarray, length: int, lasts: int, change) -> Metric:
    """`change` is applied to `lasts` samples, and must be noticed within `length`."""
    at = int(random.integers(700, len(values) - 200))
    values[at : at + lasts] = change(values[at : at + lasts])
    return Metric(values, None, [(at, at + length)])


def _noise(random: Random) -> np.ndarray:
    return random.normal(50, 1, 2000)


def odd_beat(random: Random) -> Metric:
    values, at = _beats(random, int(random.integers(20, 38)))
    return Metric(values, None, [(at + 20, at + 90)])


def traffic_doubles(random: Random) -> Metric:
    metric, at = metrics.ordinary_weeks(random, 8), 168 * 3 + 24 * int(random.integers(5)) + 12
    metric.values[at:] = counted(random, 2 * visits(metric.seconds[at:]))
    return Metric(metric.values, metric.seconds, [(at, at + 3)])


def two_days_down(random: Random) -> Metric:
    metric, at = metrics.ordinary_weeks(random, 8), 168 * 3 + 24 * int(random.integers(5)) + 12
    metric.values[at : at + 48] = 0
    return Metric(metric.values, metric.seconds, [(at, at + 3)])


def restless_job(random: Random) -> Metric:
    """Nothing can know of a job before its first run."""
    metric = metrics.restless_job(random)
    return Metric(metric.values, metric.seconds, [(29, 32)])


def mostly_zeros(random: Random) -> Metric:
    """Nothing can know the size of the rare values before there have been a few."""
    values = metrics.mostly_zeros(random).values
    return Metric(values, None, [(0, int(np.flatnonzero(values)[10]))])


def job_did_not_run(random: Random) -> Metric:
    metric, at = metrics.nightly_job(random), 10 + 96 * int(random.integers(3, 14))
    metric.values[at] -= 60
    return Metric(metric.values, metric.seconds, [(at, at + 1)])


def equal_spikes(random: Random) -> Metric:
    """Up to nine. What has happened twelve times is routine."""
    values, count = _noise(random), random.integers(2, 10)
    places = sorted((40 * random.choice(np.arange(5, 50), count, replace=False)).tolist())
    values[places] = 70
    return Metric(values, None, [(at, at + 1) for at in places])


QUIET = {
    **{name: make for name, make in metrics.QUIET.items() if name != "12 samples"},
    "restless job": restless_job,
    "mostly zeros": mostly_zeros,
    "traffic, every 5 minutes": lambda random: _traffic(random, 300, 16),
    "traffic, every minute": lambda random: _traffic(random, 60, 4),
    "hourly traffic without times": lambda random: _traffic(random, HOUR, 40, is_dated=False),
    "wave": lambda random: Metric(_wave(random)),
    "uneven beats": lambda random: Metric(_beats(random)[0]),
    "trend": lambda random: Metric(_noise(random) + np.arange(2000) * random.uniform(0, 0.5)),
}
EVENTFUL = {
    **{name: make for name, make in metrics.EVENTFUL.items() if name != "a few days"},
    "job did not run": job_did_not_run,
    "equal spikes": equal_spikes,
    "spike of 8 deviations": lambda random: _planted(random, _noise(random), 1, 1, lambda x: 58),
    "step of 4 deviations": lambda random: _planted(
        random, _noise(random), 20, 2000, lambda x: x + 4
    ),
    "noise grows for good": lambda random: _planted(
        random, _noise(random), 20, 2000, lambda x: 50 + 6 * (x - 50)
    ),
    "stuck sensor": lambda random: _planted(random, _noise(random), 20, 60, lambda x: x[0]),
    "spike on a wave": lambda random: _planted(random, _wave(random), 1, 1, lambda x: x + 0.8),
    "wave stops": lambda random: _planted(random, _wave(random), 40, 100, lambda x: x / 20),
    "odd beat": odd_beat,
    "traffic doubles": traffic_doubles,
    "two days down": two_days_down,
}
