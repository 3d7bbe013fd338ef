"""The options that say what a metric is, and which of its incidents matter."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from tests.running import sh

HOURS = [datetime(2024, 1, 1, tzinfo=UTC) + timedelta(hours=hour) for hour in range(500)]
STAMPS = [f"{time:%Y-%m-%d %H:%M}" for time in HOURS]
RISE = (300, 303)  # 13 January, from 12:00 to 15:00 UTC.
DROP = (400, 403)


def write(path, values, stamps=None):
    rows = values if stamps is None else map("{},{}".format, stamps, values)
    header = "load" if stamps is None else "time,load"
    path.write_text("".join(f"{row}\n" for row in [header, *rows]))


def noise(samples):
    return np.random.default_rng(0).normal(0, 3, samples)


@pytest.fixture
def folder(tmp_path):
    load = 120 + 50 * np.sin(2 * np.pi * np.arange(500) / 24) + noise(500)
    load[slice(*RISE)] += 40
    load[slice(*DROP)] -= 40
    total = np.cumsum(load)
    write(tmp_path / "load.csv", load, STAMPS)
    write(tmp_path / "epoch.csv", load, [int(time.timestamp()) for time in HOURS])
    write(tmp_path / "untimed.csv", load)
    write(tmp_path / "before.csv", load[:250], STAMPS[:250])
    write(tmp_path / "after.csv", load[250:], STAMPS[250:])
    write(tmp_path / "total.csv", total, STAMPS)
    write(tmp_path / "reset.csv", np.append(total[:200], total[200:] - total[199]), STAMPS)
    return tmp_path


def detect(arguments, folder):
    return sh(f"surprise detect {arguments}", cwd=folder)


def alarms(arguments, folder):
    run = detect(f"{arguments} --threshold 1", folder)
    return sorted(zip(run.column("start", int), run.column("end", int), strict=True))


@pytest.mark.parametrize(
    ("direction", "wanted"), [("up", [RISE]), ("down", [DROP]), ("both", [RISE, DROP])]
)
def test_direction_keeps_the_alarms_on_its_side(folder, direction, wanted):
    assert alarms(f"load.csv --direction {direction}", folder) == wanted


def test_a_drop_says_what_was_observed_and_expected(folder):
    (row,) = detect("load.csv --direction down --threshold 1", folder).rows
    assert row["direction"] == "down"
    assert float(row["expected"]) - float(row["observed"]) == pytest.approx(40, abs=10)


def test_scores_reach_one_only_in_the_direction_asked_for(folder):
    scores = np.array(detect("load.csv --direction up --scores", folder).column("score", float))
    assert np.flatnonzero(scores >= 1).tolist() == list(range(*RISE))


def test_the_samples_outside_the_band_are_those_of_the_alarms(folder):
    run = detect("load.csv --scores", folder)
    value, low, high = (np.array(run.column(name, float)) for name in ("value", "low", "high"))
    assert np.flatnonzero(value > high).tolist() == list(range(*RISE))
    assert np.flatnonzero(value < low).tolist() == list(range(*DROP))


@pytest.mark.parametrize(
    ("zone", "first"),
    [
        ("Europe/Berlin", "2024-03-10"),
        ("Europe/Berlin", "2024-10-06"),
        ("America/Santiago", "2024-03-17"),
        ("America/Santiago", "2024-08-18"),
    ],
)
def test_a_nightly_job_follows_the_timezone_across_summer_time(tmp_path, zone, first):
    start = datetime.fromisoformat(first).replace(tzinfo=UTC)
    times = [start + timedelta(hours=hour) for hour in range(28 * 24)]
    job = np.array([time.astimezone(ZoneInfo(zone)).hour == 5 for time in times])
    stamps = [time.isoformat() for time in times]
    write(tmp_path / "job.csv", 50 + 100 * job + noise(len(job)), stamps)
    assert alarms(f"job.csv --timezone {zone}", tmp_path) == []


@pytest.mark.parametrize("zone", ["Berlin", "Europe", "+02:00", "''"])
def test_an_unknown_timezone_is_refused_with_an_example(folder, zone):
    run = detect(f"load.csv --timezone {zone}", folder)
    assert run.status == 2
    assert "Europe/Berlin" in run.err


def test_a_timezone_without_dates_earns_a_warning(folder):
    assert "--timezone has no effect" in detect("untimed.csv --timezone UTC", folder).err


@pytest.mark.parametrize(
    "arguments", ["load.csv --period 24", "load.csv --period 1d", "untimed.csv --period 24"]
)
def test_a_period_is_given_in_samples_or_as_a_duration(folder, arguments):
    assert alarms(arguments, folder) == [RISE, DROP]


def test_period_none_expects_the_level_alone(folder):
    assert "follows the level." in detect("load.csv --period none -v", folder).err


def test_a_period_of_twelve_months_explains_three_decembers(tmp_path):
    months = [f"{2020 + month // 12}-{month % 12 + 1:02}-01" for month in range(36)]
    write(tmp_path / "sales.csv", 100 + 80 * (np.arange(36) % 12 == 11) + noise(36), months)
    assert alarms("sales.csv --period 12", tmp_path) == []


@pytest.mark.parametrize("period", ["0", "1", "0h", "daily"])
def test_an_impossible_period_is_refused(folder, period):
    run = detect(f"load.csv --period {period}", folder)
    assert run.status == 2
    assert "--period" in run.err


def test_a_period_that_does_not_fit_twice_earns_a_warning(folder):
    assert "--period 1000" in detect("load.csv --period 1000", folder).err


def test_a_duration_as_the_period_needs_times(folder):
    run = detect("untimed.csv --period 1d", folder)
    assert run.status == 1
    assert "--time" in run.err


@pytest.mark.parametrize("name", ["total.csv", "reset.csv"])
def test_a_counter_is_judged_by_its_increases_and_not_by_a_reset(folder, name):
    assert alarms(f"{name} --counter", folder) == [RISE, DROP]


@pytest.mark.parametrize(
    ("arguments", "is_hinted"),
    [("total.csv", True), ("reset.csv", True), ("total.csv --counter", False), ("load.csv", False)],
)
def test_only_an_undeclared_counter_earns_the_hint(folder, arguments, is_hinted):
    assert ("add --counter" in detect(arguments, folder).err) == is_hinted


def test_the_scores_of_a_counter_show_its_increases(folder):
    first, *increases = detect("total.csv --counter --scores", folder).column("value")
    load = detect("load.csv --scores", folder).column("value", float)
    assert first == ""
    assert list(map(float, increases)) == pytest.approx(load[1:])


@pytest.mark.parametrize(
    ("arguments", "stretches"),
    [
        ("load.csv", "start,end\n300,303"),
        ("load.csv", "start,end,why\n300,303,deploy"),
        ("load.csv", "start\n2024-01-13"),
        ("load.csv", "start,end\n2024-01-13 12:00,2024-01-13 15:00"),
        ("epoch.csv", "start,end\n2024-01-13 12:00,2024-01-13 15:00"),
        ("epoch.csv --timezone Asia/Tokyo", "start,end\n2024-01-13 21:00,2024-01-14 00:00"),
        ("total.csv --counter", "start,end\n300,303"),
        ("load.csv --reference-until 250", "start,end\n300,303"),
    ],
)
def test_an_ignored_stretch_raises_no_alarm(folder, arguments, stretches):
    (folder / "ignore.csv").write_text(f"{stretches}\n")
    assert alarms(f"{arguments} --ignore ignore.csv", folder) == [DROP]


def test_ignored_rows_count_from_the_series_and_not_from_its_reference(folder):
    (folder / "ignore.csv").write_text("start,end\n50,53\n")
    assert alarms("after.csv -r before.csv --ignore ignore.csv", folder) == [(150, 153)]


def test_an_ignored_stretch_has_no_scores(folder):
    (folder / "ignore.csv").write_text("start,end\n300,303\n")
    scores = detect("load.csv --scores --ignore ignore.csv", folder).column("score")
    assert [row for row, score in enumerate(scores) if not score] == list(range(*RISE))


@pytest.mark.parametrize("name", ["load.csv", "epoch.csv", "untimed.csv"])
def test_earlier_findings_can_be_ignored(folder, name):
    detect("load.csv --direction up --threshold 1 -o seen.csv", folder)
    assert alarms(f"{name} --ignore seen.csv", folder) == [DROP]


def test_an_ignore_file_of_only_a_header_ignores_nothing(folder):
    (folder / "ignore.csv").write_text("start,end\n")
    assert alarms("load.csv --ignore ignore.csv", folder) == [RISE, DROP]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_stretch_that_names_a_series_is_ignored_only_there(folder, jobs):
    (folder / "ignore.csv").write_text("series,start,end\nload.csv,300,303\n")
    run = detect(f"load.csv epoch.csv --ignore ignore.csv --threshold 1 -j{jobs}", folder)
    found = sorted(zip(run.column("series"), run.column("start", int), strict=True))
    assert found == [("epoch.csv", 300), ("epoch.csv", 400), ("load.csv", 400)]


@pytest.mark.parametrize(
    ("name", "stretches", "complaint"),
    [
        ("load.csv", "from,to\n300,303", '"start" and "end"'),
        ("load.csv", "start,end\nsoon,later", "expected a row or a time"),
        ("load.csv", "start,end\n303,300", "before its start"),
        ("load.csv", "start,end\n2024-02-30,2024-03-01", "no real date"),
        ("load.csv", "start,end\n0,495", "too few"),
        ("untimed.csv", "start\n2024-01-13", "no times"),
    ],
)
def test_a_bad_ignore_file_is_refused_with_the_reason(folder, name, stretches, complaint):
    (folder / "ignore.csv").write_text(f"{stretches}\n")
    run = detect(f"{name} --ignore ignore.csv", folder)
    assert (run.status, run.out) == (1, b"")
    assert complaint in run.err


@pytest.mark.parametrize(
    ("start", "advice"),
    [("05/01/2024", "--dates day-first"), ("45296.5", "neither a row nor a time")],
)
def test_a_stretch_to_ignore_that_could_mean_two_things_is_refused(tmp_path, start, advice):
    write(tmp_path / "load.csv", noise(500), STAMPS)
    (tmp_path / "off.csv").write_text(f"start,end\n{start},\n")
    run = sh("surprise detect load.csv --ignore off.csv", tmp_path)
    assert run.status == 1 and "--ignore" in run.err and advice in run.err
