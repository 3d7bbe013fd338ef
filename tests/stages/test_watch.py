"""`Watcher` and `watch`, as a Python program uses them."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import limits, stages
from surprise_cli.algorithms.watch.monitors import Monitors
from surprise_cli.errors import DataError, SettingError
from surprise_cli.report import SurpriseWarning
from surprise_cli.stages import Watcher
from surprise_cli.tables import state
from tests.watched import START, noise, stamp


def timed(values, first=0, **more):
    times = [stamp(first + row) for row in range(len(values))]
    return pa.table({**more, "time": times, "value": values})


def host(name, values, first=0):
    return timed(values, first, series=[name] * len(values))


def rows(table):
    return table["row"].to_pylist()


@pytest.mark.parametrize(
    "time_of",
    [lambda row: None, stamp, lambda row: START + timedelta(minutes=row), lambda row: 2e9 + row],
)
def test_a_row_gives_its_alarm_or_nothing(time_of):
    watcher = Watcher()
    said = [watcher.add(value, time_of(row)) for row, value in enumerate(noise(320, [300]))]
    (alarm,) = filter(None, said)
    assert said[300] is alarm
    assert (alarm["row"], alarm["start"], alarm["direction"]) == (300, 300, "up")
    assert alarm.get("start_time") == (time_of(300) and str(time_of(300)))


def test_wide_rows_one_by_one_are_as_a_table():
    table = pa.table({"series": ["x"] * 320, "a": noise(320), "b": noise(320, [300], 1)})
    watcher = Watcher()
    said = [watcher.add({"a": row["a"], "b": row["b"]}, series="x") for row in table.to_pylist()]
    assert [*filter(None, said)] == stages.watch(table).to_pylist()
    assert (said[300]["series"], said[300]["columns"]) == ("x", "b")


def test_numbers_are_all_new_and_overlapping_times_are_not():
    values, plain, dated = noise(600, [300, 500]), Watcher(), Watcher()
    assert [rows(plain.feed(list(part))) for part in (values[:400], values[400:])] == [[300], [500]]
    table = timed(values)
    assert [rows(dated.feed(part)) for part in (table[:400], table[250:], table)] == [
        [300],
        [500],
        [],
    ]


@pytest.mark.parametrize("batch", [{"a": 1}, {1.0}, "one"])
def test_a_batch_that_is_no_sequence_or_table_is_refused(batch):
    with pytest.raises(DataError, match="list"):
        stages.Watcher().feed(batch)


def test_what_is_no_number_is_refused():
    with pytest.raises(DataError, match="expected a number"):
        Watcher().add("high")
    with pytest.raises(SettingError, match="--threshold"):
        Watcher(threshold=float("nan"))


@pytest.mark.parametrize("times", [(None, stamp(1)), (stamp(0), None)])
def test_rows_have_times_throughout_or_not_at_all(times):
    watcher = Watcher()
    watcher.add(1, times[0])
    with pytest.raises(DataError, match="times, but the rows before it had"):
        watcher.add(1, times[1])


def test_a_loaded_watcher_goes_on_with_its_options(tmp_path):
    table, watcher = timed(noise(600, [300, 500])), Watcher(direction="up", period="1h")
    found = watcher.feed(table[:400])
    watcher.save(tmp_path / "state")
    found = pa.concat_tables([found, Watcher.load(tmp_path / "state").feed(table)])
    assert found == stages.watch(table, direction="up", period="60m")
    assert rows(Watcher.load(tmp_path / "state", period="60m", threshold=1e9).feed(table)) == []
    with pytest.raises(SettingError, match="with --direction up, but this run is with --direction"):
        Watcher.load(tmp_path / "state", direction="down")


def test_a_watcher_that_has_seen_nothing_can_be_saved(tmp_path):
    Watcher().save(tmp_path / "state")
    assert rows(Watcher.load(tmp_path / "state").feed(noise(320, [300]))) == [300]


def test_no_changed_byte_of_a_state_changes_what_it_knows(tmp_path):
    path, watcher = tmp_path / "state", Watcher()
    watcher.feed(timed(noise(40)))
    watcher.save(path)
    whole, refused = path.read_bytes(), 0
    places = np.linspace(0, len(whole) - 1, 250).astype(int)
    for at in places:
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :])
        try:
            loaded = Watcher.load(path)
        except DataError:
            refused += 1
        else:
            loaded.save(path)
            assert path.read_bytes() == whole
    assert refused > len(places) / 2


def test_a_newer_format_and_other_shapes_are_refused(tmp_path, monkeypatch):
    watcher = Watcher()
    watcher.feed(noise(40))
    with monkeypatch.context() as patch:
        patch.setattr(state, "FORMAT", 2)
        watcher.save(tmp_path / "newer")
    with monkeypatch.context() as patch:
        patch.setattr(limits, "TIME_TEXT", 7)
        other = Watcher()
        other.feed(noise(40))
        other.save(tmp_path / "other")
    with pytest.raises(DataError, match=r"has format 2.*Upgrade"):
        Watcher.load(tmp_path / "newer")
    with pytest.raises(DataError, match="damaged"):
        Watcher.load(tmp_path / "other")


@pytest.mark.parametrize("wrong", [0, 1, 2, 250])
def test_one_time_in_the_future_does_not_make_a_series_deaf(wrong):
    times = ["2099-01-01 00:00" if row == wrong else stamp(row) for row in range(600)]
    table, watcher = pa.table({"time": times, "value": noise(600, [300, 500])}), Watcher()
    with pytest.warns(SurpriseWarning, match="far"):
        assert rows(watcher.feed(table[:400])) == [300]
    assert rows(watcher.feed(table)) == [500]


def test_a_long_outage_is_confirmed_by_the_next_row():
    table = pa.concat_tables([timed(noise(300)), timed(noise(300, [200], 1), first=10_000)])
    assert rows(stages.watch(table)) == [500]


def test_rows_that_keep_being_skipped_get_a_warning_with_the_remedy():
    with pytest.warns(SurpriseWarning) as said:
        stages.watch(timed(noise(100)).take(list(range(99, -1, -1))))
    assert any("newest first, reverse it" in str(one.message) for one in said)
    watcher = Watcher()
    watcher.feed(pa.concat_tables([timed(noise(50)), timed(noise(2), first=10**7)]))
    with pytest.warns(SurpriseWarning, match="wrong times in the future"):
        watcher.feed(timed(noise(1), first=50))


def test_a_new_series_starts_from_the_reference_of_its_name_or_from_all():
    reference = pa.concat_tables([host("low", noise(400)), host("high", noise(400) + 200)])
    high = noise(20, seed=1) + 200
    both = pa.concat_tables([host("high", high), host("low", noise(20, [10], 1))])
    found = stages.watch(both, reference=reference)
    assert (found["series"].to_pylist(), rows(found)) == (["low"], [10])
    other = host("other", noise(20, [10], 1))
    assert rows(stages.watch(other, reference=timed(noise(400)))) == [10]
    assert rows(stages.watch(other)) == []


def test_a_reference_serves_only_series_that_are_new(tmp_path):
    table, watcher = timed(noise(600, [500])), Watcher()
    watcher.feed(table[:400])
    watcher.save(tmp_path / "state")
    loaded = Watcher.load(tmp_path / "state", reference=timed(noise(400) + 200))
    assert loaded.feed(table) == stages.watch(table)


def test_a_reference_needs_the_same_columns_in_any_order():
    table = pa.table({"a": noise(20), "b": noise(20, [10], 1) + 500})
    reference = pa.table({"b": noise(400, seed=2) + 500, "a": noise(400, seed=3)})
    assert stages.watch(table, reference=reference)["columns"].to_pylist() == ["b"]
    with pytest.raises(DataError, match='the reference: it lacks the column "b"'):
        stages.watch(table, reference=reference.rename_columns(["c", "a"]))


@pytest.mark.parametrize("stretch", [("295", "305"), (stamp(295), stamp(305))])
def test_ignored_stretches_apply_to_their_series_in_any_batches(stretch):
    ignore = pa.table({"series": ["a"], "start": stretch[:1], "end": stretch[1:]})
    table = pa.concat_tables([host(name, noise(600, [300, 500])) for name in "ab"])
    watcher = Watcher(ignore=ignore)
    found = pa.concat_tables([watcher.feed(table[at : at + 100]) for at in range(0, 1200, 100)])
    assert (found["series"].to_pylist(), rows(found)) == (["a", "b", "b"], [500, 300, 500])


def test_the_models_get_the_local_time_across_a_change_of_the_clocks(monkeypatch):
    clocks, judge = [], Monitors.judge

    def listening(self, places, clock, *rest):
        clocks.extend(clock)
        return judge(self, places, clock, *rest)

    monkeypatch.setattr(Monitors, "judge", listening)
    change = datetime(2026, 10, 25, 1, tzinfo=UTC).timestamp()
    watcher = Watcher(timezone="Europe/Berlin")
    for time in (change - 60, change):
        watcher.add(1, time)
    assert clocks == [change - 60 + 7200, change + 3600]


def test_scores_have_the_columns_of_detect():
    plain, wide = timed(noise(320, [300])), pa.table({"a": noise(320), "b": noise(320, [300], 1)})
    for table in (plain, wide):
        scores = stages.watch(table, scores=True)
        assert scores.column_names == stages.detect(table, scores=True).column_names
        assert scores["start"].to_pylist() == list(range(320))
        assert scores["score"][0].as_py() is None and scores["score"][300].as_py() >= 1
    assert scores["columns"][300].as_py() == "b"


def test_a_series_that_is_gone_gives_up_its_model_but_not_its_last_time(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "WATCHED", 2)
    watcher, gone = Watcher(), host("gone", noise(320, [300]))
    watcher.feed(pa.concat_tables([gone, host("stays", noise(5))]))
    with pytest.warns(SurpriseWarning, match='"new": it is not watched yet, since the limit of 2'):
        assert rows(watcher.feed(host("new", noise(400, [380])))) == [380]
    watcher.save(tmp_path / "state")
    scores = Watcher.load(tmp_path / "state", scores=True).feed(host("gone", noise(321)))
    assert scores["start"].to_pylist() == [320]


def test_long_names_are_cut_and_stay_apart():
    table = pa.concat_tables([host("x" * 1000 + end, noise(320, [300])) for end in "ab"])
    names = set(stages.watch(table)["series"].to_pylist())
    assert [len(name) for name in names] == [limits.NAME] * 2
