from zoneinfo import ZoneInfo

import numpy as np
import pytest

from benchmarks import metrics
from surprise_cli.algorithms.expectation import cycles, zones
from surprise_cli.algorithms.expectation.level import running_level
from surprise_cli.algorithms.expectation.model import expect
from surprise_cli.algorithms.expectation.timing import Timing


def test_a_sample_that_is_not_trusted_is_forecast_from_the_others_alone():
    metric = metrics.ordinary_weeks(np.random.default_rng(0))
    values, timing = metric.values[:760], Timing(metric.seconds[:760], is_dated=True)
    trusted = np.arange(760) < 755
    plain, wild = (
        expect(np.where(trusted, values, last), trusted, timing, 0, 0) for last in (values, 900)
    )
    assert np.array_equal(plain.expected, wild.expected)
    assert plain.expected[755:] == pytest.approx(values[755:], rel=0.15)
    assert ((plain.low < values) & (values < plain.high))[755:].all()


@pytest.mark.parametrize("width", [11, 201, 2001])
def test_the_level_follows_a_trend_to_both_ends(width):
    ramp = np.arange(5000) / 10
    level = running_level(ramp, np.ones(5000, dtype=bool), width)
    assert level == pytest.approx(ramp)


def test_the_level_starts_afresh_at_a_change():
    values = np.repeat([1.0, 7.0], [30, 500])
    assert np.array_equal(running_level(values, np.ones(530, dtype=bool), 401, (30,)), values)


@pytest.mark.parametrize(
    ("days", "step", "names"),
    [
        (1, 60, ["hour"]),
        (3, 3600, ["day"]),
        (21, 900, ["day", "hour", "weekend", "week"]),
        (60, 86_400, ["weekend", "week"]),
    ],
)
def test_a_cycle_needs_two_turns_of_two_samples(days, step, names):
    clock = metrics.MONDAY + np.arange(0, days * 86_400, step, dtype=float)
    assert [cycle.name for cycle in cycles.of_calendar(clock)] == names


def test_late_stamps_and_missing_rows_keep_their_slots():
    hours = np.delete(np.arange(200), [5, 6, 7, 90])
    clock = metrics.MONDAY + 3600.0 * hours + np.random.default_rng(0).uniform(0, 40, len(hours))
    assert np.array_equal(cycles.of_duration(clock, cycles.DAY).slot, hours % 24)


def test_summer_time_ends_on_the_second():
    seconds = metrics.SUMMER_ENDS + np.array([-3e7 / 3, -1, 0, 3e7 / 3])
    assert zones.offsets(seconds, ZoneInfo("Europe/Berlin")).tolist() == [7200, 7200, 3600, 3600]
