"""Uneven readings and bare events become even steps."""

import warnings
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import stages, tables
from surprise_cli.errors import DataError, SettingError
from surprise_cli.report import SurpriseWarning
from tests.naive import resampling as naive
from tests.running import sh

# Clocks change at 02:00, at midnight, by half an hour, by a whole day, and not at all.
CHANGES = [
    ("Europe/Berlin", "2024-03-31T01:00Z"),
    ("Europe/Berlin", "2024-10-27T01:00Z"),
    ("America/Santiago", "2024-09-08T04:00Z"),
    ("America/Santiago", "2024-04-07T03:00Z"),
    ("America/Havana", "2024-11-03T05:00Z"),
    ("Australia/Lord_Howe", "2024-04-06T15:00Z"),
    ("Pacific/Apia", "2011-12-30T10:00Z"),
    ("Asia/Kathmandu", "2024-02-29T18:15Z"),
    ("UTC", "1970-01-01T00:00Z"),
]
SECONDS = st.integers(-300_000, 300_000) | st.integers(-8, 8).map(lambda at: at * 900)
READINGS = st.lists(
    st.tuples(st.sampled_from("ab"), SECONDS, st.none() | st.integers(-5, 20).map(float)),
    min_size=1,
    max_size=25,
)


def stamps(seconds, start="2026-03-02T00:00:00"):
    return (np.datetime64(start) + np.asarray(seconds).astype("m8[s]")).astype(str).tolist()


def resampled(times, values=None, **options):
    table = {"time": times} if values is None else {"time": times, "value": values}
    return stages.resample(pa.table(table), **options).to_pydict()


def from_text(text, tmp_path, how=None, every="1h", **layout):
    (tmp_path / "in").write_text(text)
    layout = {"jointly": "columns" not in layout} | layout
    table = tables.read(
        tmp_path / "in", readings="counted" if how == "count" else "measured", **layout
    )
    return stages.resample(table, every=every, how=how).to_pydict()


@settings(max_examples=80)
@given(
    READINGS,
    st.sampled_from(CHANGES),
    st.sampled_from(["15m", "6h", "1d", "1w", "1mo"]),
    st.sampled_from(["mean", "sum", "count", "last", "min", "max", "rate"]),
)
def test_it_agrees_with_its_naive_twin(readings, change, every, how):
    names, seconds, values = zip(*readings, strict=True)
    times = [datetime.fromisoformat(change[1]) + timedelta(seconds=at) for at in seconds]
    table = pa.table(
        {"series": names, "time": [time.isoformat() for time in times], "value": values}
    )
    with warnings.catch_warnings(action="ignore", category=SurpriseWarning):
        got = stages.resample(table, every=every, how=how, timezone=change[0]).to_pylist()
    expected = [
        (name, start, value if value is None else pytest.approx(value))
        for name in dict.fromkeys(names)
        for start, value in naive.resample(
            [
                (time, value)
                for own, time, value in zip(names, times, values, strict=True)
                if own == name
            ],
            every,
            how,
            ZoneInfo(change[0]),
        )
    ]
    assert [
        (row["series"], datetime.fromisoformat(row["time"]), row["value"]) for row in got
    ] == expected


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ("mean", [3, None, 9]),
        ("sum", [6, 0, 9]),
        ("count", [2, 0, 1]),
        ("last", [4, 4, 9]),
        ("min", [2, None, 9]),
        ("max", [4, None, 9]),
        ("rate", [0.1, None, 0.05]),
    ],
)
def test_what_an_empty_step_holds(how, expected):
    got = resampled(stamps([130, 30, 10]), [9, 4, 2], every="1m", how=how)
    assert got == {"time": stamps([0, 60, 120]), "value": expected}


def test_neither_a_reset_nor_a_low_reading_bends_a_rate():
    seconds = np.cumsum(np.random.default_rng(0).integers(5, 20, 500))
    counter = 3.0 * (seconds - np.where(seconds > 2000, 1999, -1e6))
    counter[300] = 0
    assert set(resampled(stamps(seconds), counter, every="2m", how="rate")["value"]) == {3}
    with pytest.warns(SurpriseWarning, match="unlike a counter"):
        resampled(stamps(seconds), np.sin(seconds), every="2m", how="rate")


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("minutes", [10, 60])
@pytest.mark.parametrize(("day", "hours"), [((3, 29), 23), ((10, 25), 25)])
def test_local_times_cross_a_change_of_the_clocks(day, hours, minutes, direction):
    zone = ZoneInfo("Europe/Berlin")
    first = datetime(2026, *day, tzinfo=zone).astimezone(UTC)
    instants = (first + timedelta(minutes=at) for at in range(0, (hours + 24) * 60, minutes))
    times = [f"{time.astimezone(zone):%d.%m.%Y %H:%M}" for time in instants][::direction]
    each = 60 // minutes
    assert resampled(times, every="1h", timezone=zone.key)["value"] == [each] * (hours + 24)
    assert resampled(times, every="1d", timezone=zone.key)["value"] == [each * hours, each * 24]


def test_days_follow_the_stamps_own_offset_if_they_have_only_one():
    times = ["2026-03-28T23:30:00+01:00", "2026-03-29T00:30:00+01:00"]
    days = ["2026-03-28T00:00:00+01:00", "2026-03-29T00:00:00+01:00"]
    assert resampled(times, every="1d")["time"] == days
    with pytest.warns(SurpriseWarning, match="give --timezone"):
        assert resampled([*times, "2026-03-29T12:00:00+02:00"], every="1d")["value"] == [2, 1]


@pytest.mark.parametrize(
    ("times", "every", "expected"),
    [
        (["1772409601", "1772409661000"], "1m", ["2026-03-02T00:00:00Z", "2026-03-02T00:01:00Z"]),
        (["0.3", "0.1", "-0.1"], 0.2, ["-0.2", "0", "0.2"]),
        (["23:59:10", "00:00:20"], timedelta(minutes=1), ["23:59:00", "00:00:00"]),
        (["2026-03-02 00:00:00.3"], "100ms", ["2026-03-02T00:00:00.300"]),
        ([datetime(2026, 5, 9)], "3mo", ["2026-04-01T00:00:00"]),
        (["1 days 00:10:00", "0 days 23:59:00"], "1h", ["82800", "86400"]),
        (["2026030801", "2026030802", "2026030823"], "1d", ["2026-03-08T00:00:00"]),
        (["20260308"], "1w", ["2026-03-02T00:00:00"]),
    ],
)
def test_times_of_every_form(times, every, expected):
    assert resampled(times, every=every)["time"] == expected


def test_unreadable_times_are_left_out_and_unclear_dates_refused():
    with pytest.warns(SurpriseWarning, match='cannot be read: 2, the first "soon"'):
        assert resampled(["1772409601", "soon", None], every="1h")["value"] == [1]
    days = np.random.default_rng(0).integers(1, 13, 50)
    with pytest.raises(DataError, match="--dates day-first"):
        resampled([f"03/{day:02}/2026" for day in days], every="1d")


def test_partial_ends_earn_a_warning_and_can_be_dropped():
    times = stamps(range(1800, 4 * 3600 + 600, 60))
    with pytest.warns(SurpriseWarning, match="first and the last step.*--partial drop"):
        assert resampled(times, every="1h")["value"] == [30, 60, 60, 60, 10]
    assert resampled(times, every="1h", partial="drop") == {
        "time": stamps([3600, 7200, 10800]),
        "value": [60] * 3,
    }
    assert resampled(times[30:-10], every="1h", partial="drop")["value"] == [60] * 3
    with pytest.warns(SurpriseWarning, match="part of the last step"):
        resampled(stamps(range(0, 10 * 900, 900)), every="1h")
    with pytest.raises(DataError, match="leaves no step"):
        resampled(times, every="1d", partial="drop")


def test_series_may_share_their_span():
    table = pa.table({"series": ["a", "b", "a"], "time": stamps([0, 60, 120])})
    assert stages.resample(table, every="1m")["value"].to_pylist() == [1, 0, 1, 1]
    assert stages.resample(table, every="1m", same_span=True)["value"].to_pylist() == [
        1,
        0,
        1,
        0,
        1,
        0,
    ]


def test_the_chosen_step_suits_the_data():
    def step(times, values=None):
        first, second = resampled(times, values, partial="drop")["time"][:2]
        return (datetime.fromisoformat(second) - datetime.fromisoformat(first)).total_seconds()

    rng = np.random.default_rng(0)
    assert step(stamps(np.arange(999) * 300 + rng.integers(0, 9, 999)), np.ones(999)) == 300
    assert step(stamps(rng.integers(0, 86_400, 1000))) == 900
    assert step([time[:10] for time in stamps(rng.integers(0, 864_000, 5000))]) == 86_400
    sparse = resampled(stamps(rng.integers(0, 864_000, 2000)), np.ones(2000))["value"]
    assert len(sparse) > 200 and sparse.count(None) < 0.06 * len(sparse)


def test_too_many_rows_are_refused_before_they_are_made():
    with pytest.raises(DataError, match=r"makes 1,772,409,600,001 rows.*1970-01-01"):
        resampled(["1970-01-01", "2026-03-02"], every="1ms")
    with pytest.raises(DataError, match=r"from only 101.*1970-01-01"):
        resampled(["1970-01-01T00:00:00", *stamps(np.arange(100) * 60)], np.ones(101))


@pytest.mark.parametrize(
    "options",
    [{"every": every} for every in ("0", "-5m", "1M", "often", "9" * 400, 1e-9, float("nan"))]
    + [{"how": "median"}, {"partial": "no"}, {"timezone": "Mars"}],
)
def test_bad_settings_are_refused(options):
    with pytest.raises(SettingError, match=f"--{next(iter(options))}"):
        resampled(stamps([0]), **options)


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-02 01:10:00\n2026-03-02 00:10:00\n2026-03-02 01:20:00\n",
        "1772413800\n1772410200\n1772414400\n",
        "user_id,created_at\n7,1772413800000\n9,1772410200000\n4,1772414400000\n",
        ",when,what\n0,2026-03-02 01:10,a\n1,2026-03-02 00:10,b\n2,2026-03-02 01:20,\n",
    ],
)
def test_a_file_without_values_holds_events(text, tmp_path):
    assert from_text(text, tmp_path)["value"] == [1, 2]
    with pytest.raises(DataError, match="--how count"):
        from_text(text, tmp_path, "mean")


def test_columns_are_resampled_each_by_itself(tmp_path):
    text = "date,host,a,b\n2026-03-02,x,1,\n2026-03-02,x,3,5\n2026-03-02,,7,8\n"
    day = stamps([0])
    assert from_text(text, tmp_path) == {"time": day, "a": [11 / 3], "b": [6.5]}
    assert from_text(text, tmp_path, "max", columns=("a", "b")) == {
        "series": ["a", "b"],
        "time": day * 2,
        "value": [7, 8],
    }
    assert from_text(text, tmp_path, "count", columns=("host",))["value"] == [2]
    assert from_text(text, tmp_path, "sum", by="host")["b"] == [5, 8]


@pytest.mark.parametrize("seconds", [[0, 1, 1, 2], [0, 1, 2, 9]])
def test_warnings_of_repeated_and_uneven_times_name_the_remedy(seconds, tmp_path):
    tables.write(pa.table({"time": stamps(seconds), "value": [3, 1, 4, 1]}), tmp_path / "in.csv")
    with pytest.warns(SurpriseWarning, match="surprise resample"):
        tables.read(tmp_path / "in.csv")


def test_missing_values_are_no_events(tmp_path):
    with pytest.warns(SurpriseWarning, match="all its values are missing"):
        assert from_text("time,value\n2026-03-02,\n2026-03-02,NaN\n", tmp_path)["value"] == [None]


def test_detect_follows_local_days_through_summer_time():
    days = np.arange(300)
    values = 100 - 50 * (days % 7 > 4) + np.random.default_rng(0).normal(size=300)
    table = pa.table({"time": stamps(days * 86_400, "2024-01-01T12:00:00"), "value": values})
    assert not len(
        stages.detect(stages.resample(table, every="1d", timezone="Europe/London"), threshold=1)
    )


def test_a_stack_trace_is_one_event(tmp_path):
    lines = [
        f"2026-03-02 00:{at:02}:00 ERROR job {at} failed\n\tat a.B.c(B.java:7)\n"
        for at in range(20)
    ]
    (tmp_path / "log").write_text("".join(lines))
    symbols = stages.templates(tables.read_log(tmp_path / "log"))
    assert stages.resample(symbols, every="10m")["value"].to_pylist() == [10, 10]
    tables.write(symbols, tmp_path / "symbols.csv")
    text = (tmp_path / "symbols.csv").read_text()
    assert from_text(text, tmp_path, every="10m", by="template")["value"] == [10, 10]


def test_detect_and_watch_find_a_burst_in_shuffled_events(tmp_path):
    rng = np.random.default_rng(0)
    seconds = np.append(rng.integers(1700, 6 * 86_400 - 3000, 9000), [100 * 3600] * 200)
    (tmp_path / "events").write_text("\n".join(stamps(rng.permutation(seconds))))
    made = "surprise resample --every 1h --partial drop --timezone Asia/Tokyo events -o even.csv"
    for line in (f"{made} && surprise detect --threshold 1 even.csv", "surprise watch even.csv"):
        run = sh(line, cwd=tmp_path)
        assert (run.column("start_time"), run.err) == (["2026-03-06T04:00:00+09:00"], "")
