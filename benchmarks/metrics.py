"""Made-up metrics whose incidents are known, each kind from any seed."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

HOUR, DAY = 3600, 86_400
MONDAY = 1_725_235_200  # 2024-09-02 00:00 UTC
SUMMER_ENDS = 1_729_990_800  # in Europe: 2024-10-27 01:00 UTC


@dataclass
class Metric:
    values: np.ndarray
    seconds: np.ndarray | None = None
    incidents: list[tuple[int, int]] = field(default_factory=list)
    known: int = 0


Random = np.random.Generator
QUIET: dict[str, Callable[[Random], Metric]] = {}
EVENTFUL: dict[str, Callable[[Random], Metric]] = {}


def _listed(kinds: dict) -> Callable:
    def add(make: Callable[[Random], Metric]) -> Callable[[Random], Metric]:
        kinds[make.__name__.replace("_", " ")] = make
        return make

    return add


quiet, eventful = _listed(QUIET), _listed(EVENTFUL)


def times(count: int, step: int, first: int = MONDAY) -> np.ndarray:
    return first + step * np.arange(count, dtype=np.float64)


def visits(local: np.ndarray) -> np.ndarray:
    """A rate that peaks in the afternoon, and is a third of that on weekends."""
    hour, is_weekend = local % DAY / HOUR, (local - MONDAY) // DAY % 7 >= 5
    return 20 + np.where(is_weekend, 150, 480) * np.exp(-(((hour - 14) / 4) ** 2))


def counted(random: Random, rate: np.ndarray) -> np.ndarray:
    return random.poisson(rate).astype(np.float64)


def _drifting(random: Random, count: int, memory: float) -> np.ndarray:
    noise = np.convolve(random.normal(size=count + 200), memory ** np.arange(200))[200:][:count]
    return noise * np.sqrt(1 - memory**2)


def _places(random: Random, count: int, samples: int) -> list[int]:
    return sorted((20 * random.choice(np.arange(1, samples // 20), count, replace=False)).tolist())


QUIET.update(
    {
        "Gaussian": lambda random: Metric(random.normal(50, 2, 3000)),
        "lognormal, σ 0.5": lambda random: Metric(random.lognormal(4, 0.5, 3000)),
        "lognormal, σ 1": lambda random: Metric(random.lognormal(0, 1, 3000)),
        "Poisson, mean 0.05": lambda random: Metric(counted(random, np.full(3000, 0.05))),
        "Poisson, mean 0.5": lambda random: Metric(counted(random, np.full(3000, 0.5))),
        "Poisson, mean 3": lambda random: Metric(counted(random, np.full(3000, 3))),
        "Poisson, mean 40": lambda random: Metric(counted(random, np.full(3000, 40))),
        "random walk": lambda random: Metric(random.normal(size=3000).cumsum()),
        "Student's t, 3 degrees": lambda random: Metric(random.standard_t(3, 3000)),
        "autocorrelated": lambda random: Metric(_drifting(random, 3000, 0.8)),
        "autocorrelated lognormal": lambda random: Metric(np.exp(_drifting(random, 3000, 0.6) / 2)),
        "12 samples": lambda random: Metric(random.normal(50, 2, 12)),
        "100 samples": lambda random: Metric(random.normal(50, 2, 100)),
    }
)


@quiet
def mostly_zeros(random: Random) -> Metric:
    return Metric(random.exponential(5, 3000) * (random.random(3000) < 0.04))


@quiet
def ordinary_weeks(random: Random, weeks: int = 5) -> Metric:
    seconds = times(weeks * 168, HOUR)
    return Metric(counted(random, visits(seconds)), seconds)


@quiet
def missing_rows(random: Random) -> Metric:
    whole, first = ordinary_weeks(random), random.integers(100, 700)
    kept = np.delete(np.arange(840), [*range(first, first + 17), *random.integers(0, 840, 20)])
    return Metric(whole.values[kept], whole.seconds[kept])


@quiet
def end_of_summer_time(random: Random) -> Metric:
    seconds = times(7 * 168, HOUR, MONDAY + 7 * DAY * int(random.integers(2, 7)))
    local = seconds + HOUR * (1 + (seconds < SUMMER_ENDS))
    return Metric(counted(random, visits(local)), seconds)


@quiet
def nightly_job(random: Random) -> Metric:
    values = random.normal(5, 0.4, 14 * 96)
    values[10::96] += 60
    return Metric(values, times(len(values), 900))


@quiet
def restless_job(random: Random) -> Metric:
    """It starts a few minutes early or late, and is not always as large."""
    values = random.normal(5, 0.4, 14 * 288)
    values[30 + 288 * np.arange(14) + random.integers(-1, 2, 14)] += random.normal(60, 8, 14)
    return Metric(values, times(len(values), 300))


@eventful
def quiet_weekday(random: Random) -> Metric:
    seconds, start = times(840, HOUR), 168 * random.integers(5) + 24 * random.integers(5) + 11
    rate = visits(seconds)
    rate[start : start + 7] *= 0.3
    return Metric(counted(random, rate), seconds, [(start, start + 7)])


@quiet
def moody_weeks(random: Random) -> Metric:
    """Some hours are busier than others by 8%, and the mood lasts for a while."""
    seconds = times(840, HOUR)
    rate = visits(seconds) * np.exp(0.08 * _drifting(random, 840, 0.7))
    return Metric(counted(random, rate), seconds)


@eventful
def quiet_weekday_in_moody_weeks(random: Random) -> Metric:
    metric, start = moody_weeks(random), 168 * random.integers(5) + 24 * random.integers(5) + 11
    metric.values[start : start + 7] = np.rint(0.3 * metric.values[start : start + 7])
    return Metric(metric.values, metric.seconds, [(start, start + 7)])


@eventful
def quiet_today(random: Random) -> Metric:
    seconds = times(594, HOUR)
    rate = visits(seconds)
    rate[587:] *= 0.3
    return Metric(counted(random, rate), seconds, [(587, 594)], known=576)


@eventful
def last_sample(random: Random) -> Metric:
    metric = ordinary_weeks(random)
    metric.values[-1] += 150
    return Metric(metric.values, metric.seconds, [(839, 840)])


@eventful
def drop_while_growing(random: Random) -> Metric:
    seconds, at = times(840, HOUR), 24 * random.integers(35) + 13
    values = counted(random, visits(seconds) * np.linspace(1, 3, 840))
    values[at] = 0
    return Metric(values, seconds, [(at, at + 1)])


@eventful
def job_did_not_run(random: Random) -> Metric:
    metric, at = nightly_job(random), 10 + 96 * random.integers(14)
    metric.values[at] -= 60
    return Metric(metric.values, metric.seconds, [(at, at + 1)])


@eventful
def job_at_noon(random: Random) -> Metric:
    metric, at = nightly_job(random), 48 + 96 * random.integers(14)
    metric.values[at] += 60
    return Metric(metric.values, metric.seconds, [(at, at + 1)])


@eventful
def burst_of_rare_errors(random: Random) -> Metric:
    values, at = counted(random, np.full(1500, 0.1)), random.integers(1490)
    values[at : at + 2] = 9, 11
    return Metric(values, None, [(at, at + 2)])


@eventful
def equal_spikes(random: Random) -> Metric:
    values, places = random.normal(50, 1, 1500), _places(random, random.integers(2, 30), 1500)
    places = [at + random.integers(10) for at in places]
    values[places] = 70
    return Metric(values, None, [(at, at + 1) for at in places])


@eventful
def giant_and_small(random: Random) -> Metric:
    values, places = random.normal(50, 1, 1500), _places(random, 3, 1500)
    values[places] = random.permutation([1e7, 62, 38])
    return Metric(values, None, [(at, at + 1) for at in places])


@eventful
def spikes_on_a_random_walk(random: Random) -> Metric:
    values, places = random.normal(size=3000).cumsum(), _places(random, 6, 3000)
    values[places] += 30
    return Metric(values, None, [(at, at + 1) for at in places])


@eventful
def slow_requests(random: Random) -> Metric:
    values, at = random.lognormal(4, 0.5, 1500), random.integers(1450)
    values[at : at + 30] *= 6
    return Metric(values, None, [(at, at + 30)])


@eventful
def long_mild_drop(random: Random) -> Metric:
    values, at = random.normal(50, 1, 2000), random.integers(1900)
    values[at : at + 60] -= 3
    return Metric(values, None, [(at, at + 60)])


@eventful
def long_outage(random: Random) -> Metric:
    values, at, length = (
        random.normal(50, 2, 2000),
        random.integers(200, 1300),
        random.integers(20, 500),
    )
    values[at : at + length] -= 25
    return Metric(values, None, [(at, at + length)])


@eventful
def lasting_change(random: Random) -> Metric:
    values, at = random.normal(50, 2, 2000), random.integers(300, 1700)
    values[at:] += 16
    return Metric(values, None, [(at, at + 12)])


@eventful
def a_few_days(random: Random) -> Metric:
    values = random.normal(50, 1.5, random.integers(12, 30))
    at = random.integers(len(values))
    values[at] = 5
    return Metric(values, times(len(values), DAY), [(at, at + 1)])
