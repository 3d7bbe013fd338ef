import numpy as np
import pyarrow as pa
import pytest

from benchmarks import fleets
from benchmarks.fleets import Fleet
from surprise_cli import limits, stages
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning


def daily(seed=0, hosts=12):
    return fleets.daily(np.random.default_rng(seed), hosts, 300)


def alarms(table, **settings):
    return stages.outliers(table, threshold=1, **settings).to_pylist()


def summary(table, **settings):
    return [(one["series"], one["reason"]) for one in alarms(table, **settings)]


@pytest.mark.parametrize("kind", fleets.NORMAL)
def test_a_normal_fleet_is_silent_and_one_host_that_parts_is_not(kind):
    random = np.random.default_rng(1)
    fleet = fleets.NORMAL[kind](random, 50, 300)
    assert alarms(fleet.table()) == []
    fleet.values[7, 200:230] += 8 * fleet.noise[7]
    [found] = alarms(fleet.table())
    assert (found["series"], found["reason"], found["direction"]) == ("h7", "level", "up")
    assert (found["start"], found["end"]) == pytest.approx((200, 230), abs=2)
    assert found["observed"] - found["expected"] == pytest.approx(8 * fleet.noise[7], rel=0.25)


@pytest.mark.parametrize(
    ("fault", "reason"), [("spike", "spike"), ("drift", "level"), ("noise", "noise")]
)
def test_each_fault_has_its_reason(fault, reason):
    fleet = daily(hosts=30)
    fleets.plant(fleet, fault, np.random.default_rng(0))
    assert summary(fleet.table()) == [("h0", reason)]


def test_a_stuck_host_is_flat_from_its_last_change():
    fleet = fleets.plain_noise(np.random.default_rng(0), 12, 300)
    fleet.values[0, 100:130] = 50
    [found] = alarms(fleet.table())
    assert (found["reason"], found["start"], found["end"]) == ("flat", 100, 130)


@pytest.mark.parametrize(
    ("change", "reasons"),
    [
        (lambda own, noise: 20 * own, []),
        (lambda own, noise: own + 1000, []),
        (lambda own, noise: 50 + noise, ["shape"]),
        (lambda own, noise: 100 - own, ["shape"]),
        (lambda own, noise: own + 8 * noise, ["noise"]),
        (lambda own, noise: 0 * own, ["flat"]),
    ],
)
def test_a_host_may_have_any_size_but_not_any_behavior(change, reasons):
    fleet = daily(hosts=20)
    fleet.values[0] = change(fleet.values[0], np.random.default_rng(9).normal(size=300))
    assert summary(fleet.table()) == [("h0", reason) for reason in reasons]


def test_of_two_equal_halves_the_later_is_the_odd_one():
    fleet = fleets.plain_noise(np.random.default_rng(0), 20, 300)
    fleet.values[0, 150:] += 10
    assert [(one["start"], one["end"]) for one in alarms(fleet.table())] == [(150, 300)]


def test_hosts_that_part_together_do_not_excuse_each_other():
    fleet = daily(hosts=20)
    fleet.values[:3, 200:240] += 5
    assert sorted(summary(fleet.table())) == [(f"h{at}", "level") for at in range(3)]


def test_hosts_are_aligned_by_time_and_rows_count_within_each():
    fleet = fleets.shared_swing(np.random.default_rng(0), 12, 300)
    fleet.seconds = np.tile(60.0 * np.arange(300), (12, 1))
    fleet.values[5, 200:220] -= 10
    late = np.arange(300) >= 3 * np.arange(12)[:, None]
    [found] = alarms(fleet.table().filter(late.ravel()))
    assert (found["series"], found["start"], found["end"]) == ("h5", 185, 205)
    assert (found["start_time"], found["direction"]) == ("12000", "down")


def test_runs_at_different_times_are_aligned_by_position():
    fleet = daily()
    fleet.seconds = np.arange(12 * 300.0).reshape(12, 300)
    fleet.values[3, 100:130] += 6
    assert summary(fleet.table()) == [("h3", "level")]


def test_each_column_is_a_host_or_with_series_a_metric():
    fleet = daily()
    fleet.values[3, 100:130] += 6
    wide = pa.table({f"h{at}": row for at, row in enumerate(fleet.values)})
    assert alarms(wide) == alarms(fleet.table())
    metrics = daily(1).table().rename_columns(["series", "cpu"])
    [found] = alarms(metrics.append_column("disk", fleet.table()["value"]))
    assert (found["series"], found["columns"]) == ("h3", "disk")


def test_a_hosts_own_past_shows_a_shift_and_excuses_a_habit():
    past, now = daily(1), daily(2)
    now.values[0] += 6
    past.values[1, 50] += 20
    now.values[1, 80] += 20
    assert summary(now.table()) == [("h1", "spike")]
    assert summary(now.table(), reference=past.table()) == [("h0", "level")]


def test_a_reference_of_other_series_judges_even_one():
    runs = daily(2, hosts=2)
    runs.values[1, 50:80] += 5
    assert summary(runs.table("run"), reference=daily().table()) == [("run1", "level")]


def test_a_swing_that_only_the_reference_lacks_is_no_alarm():
    now = daily(2)
    now.values[:, 100:140] += 30
    with pytest.warns(SurpriseWarning, match="compared with each other"):
        assert alarms(now.table("new"), reference=daily().table()) == []


def test_constant_hosts_score_nothing_until_one_moves():
    values = np.ones((6, 60))
    assert set(stages.outliers(Fleet(values, None).table())["score"].to_pylist()) == {0}
    values[2, 20:40] = 0
    assert summary(Fleet(values, None).table()) == [("h2", "level")]


def test_a_series_without_values_is_listed_last_with_no_score():
    fleet = daily()
    fleet.values[0, 3:] = np.nan
    with pytest.warns(SurpriseWarning, match='1, the first "h0"'):
        last = stages.outliers(fleet.table(), scores=True).to_pylist()[-1]
    assert (last["series"], last["score"], last["reason"]) == ("h0", None, None)


def test_too_little_or_too_much_is_refused(monkeypatch):
    with pytest.raises(DataError, match="too few samples in common"):
        stages.outliers(Fleet(daily().values[:, :5], None).table())
    monkeypatch.setattr(limits, "FLEET_CELLS", 1000)
    with pytest.raises(DataError, match="limit of 1,000 cells"):
        stages.outliers(daily().table())
