"""`watch` on metrics: one alarm where something happened, and silence otherwise."""

import numpy as np
import pyarrow as pa
import pytest

from benchmarks.streams import EVENTFUL, QUIET
from benchmarks.watched import alarm_rows, is_right
from surprise_cli import stages
from tests.stages.test_detect_metrics import table_of
from tests.stages.test_detect_wide import noise as noisy_columns
from tests.stages.test_detect_wide import pump

# These kinds often get an alarm too many or too few, and docs/accuracy.md says why. The shares keep
# them from getting worse.
HARD = {
    "hourly traffic without times": 0.3,
    "autocorrelated lognormal": 0.35,
    **dict.fromkeys(["Student's t, 3 degrees", "odd beat", "spikes on a random walk"], 0.6),
    "traffic, every minute": 0.7,
    **dict.fromkeys(["restless job", "job did not run", "mostly zeros", "uneven beats"], 0.7),
    **dict.fromkeys(["traffic, every 5 minutes", "traffic doubles", "wave stops"], 0.75),
    **dict.fromkeys(["lognormal, σ 1", "drop while growing", "slow requests"], 0.8),
}


def made(kind, seed=0):
    return (QUIET | EVENTFUL)[kind](np.random.default_rng(seed))


def alarms(values, seconds=None, **options):
    return stages.watch(table_of(values, seconds), **options).to_pylist()


def rows(values, seconds=None, **options):
    return [one["row"] for one in alarms(values, seconds, **options)]


def noise(count=2000):
    return np.random.default_rng(0).normal(50, 1, count)


@pytest.mark.parametrize("kind", [*QUIET, *EVENTFUL])
def test_each_incident_has_one_alarm_and_there_is_no_other(kind):
    metrics = [made(kind, seed) for seed in range(100, 140)]
    right = [is_right(alarm_rows(one.values, one.seconds, one.known), one) for one in metrics]
    assert np.mean(right) >= HARD.get(kind, 0.9)


def test_the_benchmarks_measure_what_the_stage_gives():
    metric = made("two days down")
    found = alarm_rows(metric.values, metric.seconds).tolist()
    assert found and found == rows(metric.values, metric.seconds)


def test_an_alarm_says_what_was_seen_and_what_was_expected():
    metric = made("quiet today")
    [found] = alarms(metric.values, metric.seconds)
    assert found["direction"] == "down" and found["start"] == 587
    assert found["observed"] == metric.values[found["row"]]
    assert found["expected"] == pytest.approx(found["observed"] / 0.3, rel=0.25)


def test_a_mild_drop_is_traced_back_to_its_start():
    values = noise()
    values[1000:] -= 3
    [found] = alarms(values)
    assert (found["reason"], found["direction"]) == ("level", "down")
    assert 1003 < found["row"] < 1040 and found["start"] == pytest.approx(1000, abs=3)


def test_a_lasting_change_becomes_the_normal_against_which_spikes_show():
    values = noise()
    values[500:] += 100
    values[[700, 1500]] += 12
    assert rows(values) == [500, 700, 1500]


def test_an_incident_does_not_poison_what_is_learnt():
    values = noise()
    values[600:640] += np.random.default_rng(1).exponential(1e6, 40) + 100
    values[[800, 1300]] += 12
    assert rows(values) == [600, 800, 1300]


@pytest.mark.parametrize("level", [0, 7, 0.1])
def test_a_constant_is_silent_until_it_moves(level):
    values = np.full(1000, float(level))
    assert rows(values) == []
    values[[400, 800]] += 5
    assert rows(values) == [400, 800]


def test_zeros_after_another_first_value_are_silent():
    assert rows(np.array([2.61, *[0.0] * 500])) == []


def test_it_is_silent_while_it_learns_unless_it_has_a_reference():
    values = noise(100)
    values[5] = 500
    assert rows(values) == []
    assert rows(values, reference=table_of(noise())) == [5]


def test_the_direction_and_the_threshold_choose_among_the_incidents():
    values = noise()
    values[[500, 1000, 1500]] += 9, -9, 200
    assert rows(values) == [500, 1000, 1500]
    assert rows(values, direction="up") == [500, 1500]
    assert rows(values, direction="down") == [1000]
    assert rows(values, threshold=3) == [1500]


def test_a_counter_is_judged_by_its_increases_across_a_reset():
    gains = np.rint(noise())
    gains[1500:1505] = 0
    readings = np.concatenate([gains[:900].cumsum(), gains[900:].cumsum()])
    [found] = alarms(readings, counter=True)
    assert (found["row"], found["observed"], found["expected"]) == (1500, 0, 50)


def test_a_period_finds_the_job_that_did_not_run_in_a_series_without_times():
    values = noise(3000)
    values[5::200] += 60
    values[2405] -= 60
    assert rows(values, period=200)[-1:] == [2405]
    assert 2405 not in rows(values, period="none")


def wide_alarms(columns):
    return stages.watch(pa.table(columns)).to_pylist()


def test_many_columns_of_noise_are_as_silent_as_one():
    assert sum(len(wide_alarms(noisy_columns(50, seed))) for seed in range(20)) <= 1


def test_what_is_odd_in_one_column_names_it():
    columns = noisy_columns(30)
    columns["m7"][1200] = 12
    [found] = wide_alarms(columns)
    assert (found["row"], found["columns"], found["observed"]) == (1200, "m7", 12)


def test_what_is_mildly_odd_in_many_columns_is_one_alarm():
    columns = noisy_columns(30)
    for own in columns.values():
        own[1200:1210] += 3
    [found] = wide_alarms(columns)
    assert 1200 <= found["row"] < 1203 and found["direction"] == "up"


def test_a_column_that_parts_from_the_others_within_its_range_is_named():
    [found] = wide_alarms(pump())
    assert 1200 <= found["row"] < 1220
    assert (found["reason"], found["columns"].split(";")[0]) == ("relation", "flow")
