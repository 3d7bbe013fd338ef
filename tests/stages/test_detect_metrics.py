"""`detect` on metrics: an alarm where something happened, and silence otherwise."""

import numpy as np
import pyarrow as pa
import pytest

from benchmarks import metrics
from surprise_cli import stages, tables


def table_of(values, seconds=None):
    if seconds is None:
        return tables.from_values(values)
    time = np.datetime_as_string(seconds.astype("datetime64[s]"))
    return pa.table({"time": time.tolist(), "value": values})


def detect(metric, **settings):
    table = table_of(metric.values, metric.seconds)
    return stages.detect(table, reference_until=metric.known or None, **settings)


def alarms(metric, **settings):
    found = detect(metric, threshold=1, **settings).to_pylist()
    return sorted(found, key=lambda one: one["start"])


def curves(metric, **settings):
    scores = detect(metric, scores=True, **settings)
    return [scores[name].to_numpy() for name in ("score", "expected", "low", "high")]


def made(kind, seed=0):
    return (metrics.QUIET | metrics.EVENTFUL)[kind](np.random.default_rng(seed))


@pytest.mark.parametrize("kind", [*metrics.QUIET, *metrics.EVENTFUL])
def test_the_alarms_are_the_incidents(kind):
    wrong = []
    for seed in range(100, 110):
        metric = made(kind, seed)
        found = [end for one in alarms(metric) for end in (one["start"], one["end"])]
        if found != pytest.approx([end for span in metric.incidents for end in span], abs=3):
            wrong.append((seed, found, metric.incidents))
    assert len(wrong) <= 1, wrong


def test_an_alarm_says_what_was_seen_and_what_was_expected():
    metric = made("quiet weekday")
    [found] = alarms(metric)
    assert found["direction"] == "down"
    assert found["observed"] in metric.values[found["start"] : found["end"]]
    assert found["observed"] == pytest.approx(150, rel=0.2)
    assert found["expected"] == pytest.approx(500, rel=0.1)


def test_an_incident_does_not_pull_what_is_expected():
    metric = made("long outage")
    _, expected, low, high = curves(metric)
    assert expected == pytest.approx(50, abs=1)
    assert (low > 35).all() and (high < 65).all()


def test_the_band_grows_with_the_level_and_stays_above_zero():
    _, expected, low, high = curves(made("ordinary weeks"))
    assert low.min() == 0 and (low <= expected).all() and (expected < high).all()
    assert (high - expected)[expected > 400].min() > 2 * (high - expected)[expected < 25].max()


def test_a_long_tail_widens_the_band_on_its_side():
    _, expected, low, high = curves(made("lognormal, σ 0.5"))
    assert ((high - expected) > 5 * (expected - low)).all()


@pytest.mark.parametrize("kind", ["equal spikes", "slow requests", "quiet today", "lasting change"])
def test_scores_reach_1_in_the_alarms_only_and_peak_at_their_score(kind):
    metric = made(kind)
    score, inside = curves(metric)[0], np.zeros(len(metric.values), dtype=bool)
    for alarm in alarms(metric):
        inside[alarm["start"] : alarm["end"]] = True
        assert score[alarm["start"] : alarm["end"]].max() == pytest.approx(alarm["score"])
    assert inside.any() and np.array_equal(score >= 1, inside)


def test_scores_rank_outliers_that_are_too_many_and_too_small_for_an_alarm():
    random = np.random.default_rng(0)
    values, odd = random.normal(size=3000), random.choice(3000, 150, replace=False)
    values[odd] = 3.8 * random.choice([-1, 1], 150)
    score = curves(metrics.Metric(values))[0]
    assert np.isin(np.argsort(-score)[:150], odd).mean() > 0.75


def test_one_sample_in_twenty_may_be_a_spike():
    random = np.random.default_rng(0)
    values, odd = random.normal(size=3000), 20 * np.arange(150) + random.integers(0, 15, 150)
    values[odd] += random.uniform(8, 30, 150)
    found = alarms(metrics.Metric(values))
    assert sum(any(one["start"] <= at < one["end"] for one in found) for at in odd) == 150


def test_a_change_that_the_reference_had_too_is_no_alarm():
    values = np.random.default_rng(0).normal(50, 1, 3000)
    values[400:700] += 12
    values[2000:2300] += 12
    assert len(alarms(metrics.Metric(values))) == 2
    assert alarms(metrics.Metric(values, known=1500)) == []


def test_a_giant_in_the_reference_hides_no_smaller_spike():
    values = np.random.default_rng(0).normal(50, 1, 3000)
    values[[400, 2000]] = 5000, 70
    assert [one["start"] for one in alarms(metrics.Metric(values, known=1500))] == [2000]


def test_office_hours_are_no_alarm():
    seconds = metrics.MONDAY + 900.0 * np.arange(14 * 96)
    values = 10 + 40 * (seconds % metrics.DAY >= metrics.DAY / 2)
    noise = np.random.default_rng(0).normal(size=len(values))
    assert alarms(metrics.Metric(values + noise, seconds)) == []


def test_an_outage_of_many_hours_is_not_taken_for_an_hourly_profile():
    seconds = metrics.MONDAY + 900.0 * np.arange(14 * 96)
    values = np.random.default_rng(0).normal(50, 1, len(seconds))
    values[600:660] -= 20
    [found] = alarms(metrics.Metric(values, seconds))
    assert (found["start"], found["end"]) == (600, 660)


def test_a_few_heartbeats_are_no_alarm():
    random = np.random.default_rng(0)
    beats = [np.sinc(np.arange(-120, random.integers(105, 135)) / 4) ** 4 for _ in range(8)]
    values = np.concatenate(beats)
    assert alarms(metrics.Metric(values + random.normal(0, 0.005, len(values)))) == []


@pytest.mark.parametrize("phase", [0, 13, 31])
def test_a_reference_without_times_may_end_in_any_phase(phase):
    random = np.random.default_rng(phase)
    wave = np.sin(np.arange(3000) * 2 * np.pi / 50) + random.normal(0, 0.05, 3000)
    today, normal = wave[2000 + phase : 2100 + phase].copy(), tables.from_values(wave[:2000])
    today[40] += 1
    found = stages.detect(tables.from_values(today), reference=normal, threshold=1)
    assert found["start"].to_pylist() == [40]


def stamps(count, step):
    return metrics.MONDAY + float(step) * np.arange(count)


def office(seconds, seed=0):
    hour, day = seconds % metrics.DAY / 3600, (seconds - metrics.MONDAY) // metrics.DAY % 7
    noise = np.random.default_rng(seed).normal(0, 2, len(seconds))
    return np.where((hour >= 9) & (hour < 17) & (day < 5), 100, 20) + noise


def extents(metric, **settings):
    return [(one["start"], one["end"], one["direction"]) for one in alarms(metric, **settings)]


@pytest.mark.parametrize(("step", "days"), [(60, 3), (300, 7), (900, 28)])
def test_a_smooth_day_raises_no_alarm_at_the_ends_of_the_file(step, days):
    seconds = stamps(days * metrics.DAY // step, step)
    noise = np.random.default_rng(0).normal(0, 3, len(seconds))
    values = 100 + 50 * np.sin(2 * np.pi * seconds / metrics.DAY) + noise
    assert alarms(metrics.Metric(values, seconds)) == []


@pytest.mark.parametrize("hour", range(8, 20, 2))
def test_the_file_may_end_at_any_hour_of_a_working_day(hour):
    seconds = stamps(2 * (28 * 24 + hour), 1800)
    assert alarms(metrics.Metric(office(seconds), seconds)) == []


@pytest.mark.parametrize("seed", range(4))
def test_each_of_several_steps_is_an_alarm(seed):
    values = np.random.default_rng(seed).normal(100, 2, 500) + np.repeat(
        [0, 30, 60, 90], [100, 150, 150, 100]
    )
    assert [one["start"] for one in alarms(metrics.Metric(values))] == [100, 250, 400]


@pytest.mark.parametrize("length", [1, 3, 30, 60, 200])
def test_a_flag_that_goes_down_is_an_alarm(length):
    values = np.repeat([1.0, 0.0], [500 - length, length])
    [found] = alarms(metrics.Metric(values), direction="down")
    assert (found["start"], found["observed"], found["expected"]) == (500 - length, 0, 1)


@pytest.mark.parametrize(("value", "count"), [(99.0, 0), (20.0, 1)])
def test_a_single_new_row_is_judged_by_its_time(value, count):
    seconds = stamps(504, 3600)
    tuesday_morning = stamps(540, 3600)[538:539]
    today, normal = table_of([value], tuesday_morning), table_of(office(seconds), seconds)
    assert len(stages.detect(today, reference=normal, threshold=1)) == count


def test_rows_without_a_time_keep_the_pace():
    seconds = stamps(672, 3600)
    table = table_of(office(seconds), seconds)
    time = [None] * 20 + table["time"].to_pylist()[20:-20] + [None] * 20
    assert not len(stages.detect(table.set_column(0, "time", pa.array(time)), threshold=1))


def test_months_follow_the_year():
    time = [f"{2010 + month // 12}-{month % 12 + 1:02}-01" for month in range(48)]
    values = np.random.default_rng(0).normal(100, 2, 48)
    values[[11, 23, 35]] += 50
    found = stages.detect(pa.table({"time": time, "value": values}), threshold=1)
    assert found.select(["start", "direction"]).to_pylist() == [{"start": 47, "direction": "down"}]


def test_steady_growth_by_a_factor_is_no_alarm():
    noise = np.random.default_rng(0).normal(1, 0.02, 500)
    assert alarms(metrics.Metric(np.exp(np.arange(500) / 100) * noise)) == []


def test_a_counter_is_not_judged_across_a_pause_or_a_lost_reading():
    seconds = stamps(672, 3600)
    readings = office(seconds).cumsum()
    readings[100] = 0
    kept = np.delete(np.arange(672), slice(300, 337))
    assert alarms(metrics.Metric(readings[kept], seconds[kept]), counter=True) == []
    assert alarms(metrics.Metric(np.arange(500) * 0.1), counter=True) == []


def test_a_counter_goes_on_from_its_reference():
    seconds = stamps(515, 3600)
    readings = office(seconds).cumsum()
    today, normal = table_of(readings[-2:-1], seconds[-1:]), table_of(readings[:-1], seconds[:-1])
    [found] = stages.detect(today, reference=normal, counter=True, threshold=1).to_pylist()
    assert (found["observed"], found["direction"]) == (0, "down")


@pytest.mark.parametrize("timezone", [None, "Europe/Berlin"])
def test_a_time_to_ignore_is_local_like_the_stamps(timezone):
    values = np.random.default_rng(0).normal(100, 2, 200)
    values[61:64] = 0
    time = [f"2024-01-{1 + row // 24:02} {row % 24:02}:00+01:00" for row in range(200)]
    table = pa.table({"time": time, "value": values})
    ignore = pa.table({"start": ["2024-01-03 13:00"], "end": ["2024-01-03 16:00"]})
    assert len(stages.detect(table, threshold=1, timezone=timezone)) == 1
    assert not len(stages.detect(table, threshold=1, timezone=timezone, ignore=ignore))


@pytest.mark.parametrize(("unit", "offset"), [(1e-300, 0), (1, 1e13), (1e140, 0)])
def test_a_spike_is_found_at_any_magnitude(unit, offset):
    values = np.random.default_rng(0).normal(100, 2, 500)
    values[300] = 200
    assert extents(metrics.Metric(values * unit + offset)) == [(300, 301, "up")]


def test_a_short_series_of_counts_that_are_often_off_by_one_is_silent():
    values = np.full(50, 6.0)
    values[[3, 11, 19, 26, 33, 41, 47]] += 1, -1, 1, 1, -1, 1, -1
    assert alarms(metrics.Metric(values)) == []
    values[23] = 30
    assert [one["start"] for one in alarms(metrics.Metric(values))] == [23]


@pytest.mark.parametrize(("step", "days", "swing"), [(60, 14, 10), (30, 7, 30), (30, 7, 10)])
def test_a_smooth_day_of_many_samples_is_no_alarm_but_a_dip_in_it_is(step, days, swing):
    seconds = np.arange(0, days * 86400, step)
    noise = np.random.default_rng(7).normal(size=len(seconds))
    values = 500 + swing * np.sin(seconds * 2 * np.pi / 86400) + noise
    values[9000:9060] -= 8
    [found] = stages.detect(table_of(values, seconds + 1_704_067_200), threshold=1).to_pylist()
    assert [found["start"], found["end"]] == pytest.approx([9000, 9060], abs=3)
