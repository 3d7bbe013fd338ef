"""Stages on lists, arrays, series and frames."""

import datetime as dt
import io
import subprocess
import sys
import warnings
from contextlib import chdir
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from surprise_cli import errors, plot, report, stages, tables
from surprise_cli.cli import surprise
from surprise_cli.errors import DataError, SettingError, SurpriseWarning
from surprise_cli.plot.html import building
from tests.running import SAMPLES

ROWS, SPIKE = 240, 200
_noise = np.random.default_rng(0).normal(0, 0.05, (6, ROWS))
USUAL = np.sin(np.arange(ROWS) * np.pi / 12) + _noise
VALUES = USUAL[0] + 4 * (np.arange(ROWS) == SPIKE)
EVENTS = ["stop" if row == SPIKE else ("open", "read", "close")[row % 3] for row in range(ROWS)]
HOURS = pd.date_range("2024-03-25", periods=ROWS, freq="h")
BERLIN = HOURS.tz_localize("UTC").tz_convert("Europe/Berlin")  # The clocks change within it.
LOAD = pd.Series(VALUES, HOURS, name="kW")
MACHINE = pd.DataFrame({"flow": VALUES, "heat": USUAL[1]}, HOURS)
HOSTS = pd.concat({"a": LOAD, "b": 2 * LOAD}, names=["host", "at"])
TRACK = pd.DataFrame({"Latitude": VALUES, "lng": USUAL[1]}, HOURS)

FRAMES = {
    "time index": LOAD.to_frame(),
    "zone": LOAD.set_axis(BERLIN).to_frame(),
    "periods": LOAD.to_period().to_frame(),
    "durations": LOAD.set_axis(HOURS - HOURS[0]).to_frame(),
    "NaT": LOAD.set_axis(HOURS.where(np.arange(ROWS) != 7)).to_frame(),
    "newest first": LOAD[::-1].to_frame(),
    "filtered": pd.DataFrame({"kW": VALUES})[VALUES > -1],
    "named range": pd.DataFrame({"kW": VALUES}, pd.RangeIndex(0, 10 * ROWS, 10, name="step")),
    "text": pd.DataFrame({"when": HOURS.astype(str), "kW": VALUES.astype(str), "unit": "kW"}),
    "nullable": (100 * LOAD).round().astype("Int32").mask(HOURS[9] == HOURS).to_frame(),
    "arrow": LOAD.astype("float[pyarrow]").to_frame(),
    "boolean": (LOAD > 0).to_frame(),
    "categories": HOSTS.reset_index(name="kW").astype({"host": "category"}).rename(columns={"host": "series"}),
    "polars": pl.DataFrame({"at": HOURS.to_numpy(), "kW": np.where(VALUES < -1.08, np.nan, VALUES)}),
}  # fmt: skip
WIDE = {
    "machine": MACHINE.assign(pump_id=7, site="north", row=range(ROWS)),
    "numbered": pd.DataFrame(np.c_[VALUES, USUAL[1:].T]),
    "polars machine": pl.from_pandas(MACHINE.reset_index(names="at")),
}
TOKENS = {
    "symbols": pd.DataFrame({"symbol": pd.Categorical(EVENTS)}, HOURS),
    "polars symbols": pl.DataFrame({"symbol": pl.Series(EVENTS, dtype=pl.Categorical)}),
}
EVERY = FRAMES | WIDE | TOKENS | {"track": TRACK, "stamps": pd.DataFrame({"at": HOURS})}
CASES = [
    *(("detect", name, {}) for name in FRAMES | WIDE | TOKENS),
    *(("discretize", name, {"window": 24}) for name in ("zone", "NaT", "text", "polars")),
    *(
        ("watch", name, {"scores": True})
        for name in ("zone", "NaT", "text", "filtered", *WIDE, *TOKENS)
    ),
    *(("resample", name, {"every": "6h"}) for name in ("zone", "machine", "text", "stamps")),
    *(("sequitur", name, {}) for name in TOKENS),
    ("discords", "zone", {"window": 24}),
    ("outliers", "numbered", {}),
    ("hilbert", "track", {}),
]


def by_command(folder, line, **frames):
    for name, frame in frames.items():
        path = folder / f"{name}.parquet"
        frame.write_parquet(path) if isinstance(frame, pl.DataFrame) else frame.to_parquet(path)
    with chdir(folder):
        assert not surprise.main([*line.split(), "-q", "-o", "out.csv"], standalone_mode=False)
    return (folder / "out.csv").read_text()


def as_csv(folder, table):
    tables.write(table, folder / "ours.csv")
    return (folder / "ours.csv").read_text()


@pytest.mark.filterwarnings("ignore::surprise_cli.errors.SurpriseWarning")
@pytest.mark.parametrize(("stage", "name", "options"), CASES, ids=lambda one: str(one)[:20])
def test_a_frame_gives_what_the_command_gives_for_its_file(tmp_path, stage, name, options):
    words = [f"--{key}" + f" {value}" * (value is not True) for key, value in options.items()]
    expected = by_command(tmp_path, f"{stage} in.parquet {' '.join(words)}", **{"in": EVERY[name]})
    assert expected.count("\n") > 1
    assert as_csv(tmp_path, getattr(stages, stage)(EVERY[name], **options)) == expected


@pytest.mark.parametrize(
    ("line", "picks"),
    [
        ("detect -c flow --by host", {"columns": "flow", "by": "host"}),
        ("detect -c flow -c heat --by host", {"columns": ["flow", "heat"], "by": "host"}),
        ("detect --by host --time sent", {"by": "host", "time": "sent"}),
        ("sequitur -c event --by host", {"columns": "event", "by": "host"}),
        ("discretize -c 2 --by host --max-gap 2h", {"columns": 2, "by": "host", "max_gap": "2h"}),
        ("resample -c heat --by host", {"columns": "heat", "by": "host"}),
        ("watch -c flow --by host", {"columns": "flow", "by": "host"}),
        ("detect -c flow --by host -r data.parquet", {"columns": "flow", "by": "host"}),
    ],
)
def test_pick_does_what_the_input_options_do(tmp_path, line, picks):
    one = MACHINE.assign(event=EVENTS, sent=HOURS + pd.Timedelta("5min"))
    frame = pd.concat([one.assign(host="a"), one.assign(host="b")]).rename_axis("time")
    options = {"reference": frame} if " -r " in line else {}
    found = getattr(stages, line.split()[0])(tables.pick(frame, **picks), **options)
    assert as_csv(tmp_path, found) == by_command(tmp_path, f"{line} data.parquet", data=frame)


@pytest.mark.filterwarnings("ignore::surprise_cli.errors.SurpriseWarning")
def test_every_sequence_of_numbers_is_the_same_series():
    holed = np.where(np.arange(ROWS) == 5, np.nan, VALUES)
    listed = [None if np.isnan(value) else value for value in holed.tolist()]
    expected = stages.discretize(tables.from_values(holed), window=24)
    for data in [
        holed,
        holed[:, None],
        np.ma.masked_array(VALUES, np.isnan(holed)),
        np.array(listed),
        np.rec.fromarrays([holed], names="kW"),
        listed,
        tuple(holed),
        iter(listed),
        [{"kW": value} for value in listed],
        {"kW": listed},
        pd.Series(holed, name="time"),
        pd.Series(holed, dtype="Sparse"),
        pd.Series(holed, dtype="category"),
        pd.Series([pd.NA if value is None else value for value in listed], dtype=object),
        pd.array(listed, "Float64"),
        pl.Series("score", listed),
        pa.array(listed),
        pa.table({"kW": listed}),
        pa.record_batch({"kW": listed}),
    ]:
        assert stages.discretize(data, window=24).equals(expected), type(data)


def test_every_sequence_of_strings_is_the_same_tokens():
    holed = [None, *EVENTS]
    expected = stages.sequitur(tables.from_symbols(["", *EVENTS])).to_pydict()
    for data in [
        holed,
        [np.nan, *EVENTS],
        np.array(["", *EVENTS]),
        np.array(["", *EVENTS], "T"),
        pd.Series(holed, name="value"),
        pd.Categorical(holed),
        pd.DataFrame({"event": holed}),
        pl.Series(holed, dtype=pl.Enum(sorted(set(EVENTS)))),
        pa.table({"event": pa.array(holed, pa.string_view())}),
    ]:
        assert stages.sequitur(data).to_pydict() == expected, type(data)


def test_a_lone_column_of_text_beside_times_is_tokens():
    (found,) = stages.detect(pd.DataFrame({"at": HOURS, "event": EVENTS}), top=1).to_pylist()
    assert (found["reason"], found["start_time"]) == ("new", str(HOURS[SPIKE]))
    picked = tables.pick(MACHINE.assign(event=EVENTS), "event")
    assert stages.detect(picked, top=1).to_pylist() == [found]
    assert stages.watch(picked).to_pylist() == stages.watch(pd.Series(EVENTS, HOURS)).to_pylist()


def test_a_matrix_is_read_like_a_numpy_file(tmp_path):
    np.save(tmp_path / "in.npy", matrix := np.c_[VALUES, USUAL[1:3].T])
    expected = by_command(tmp_path, "detect in.npy")
    assert as_csv(tmp_path, stages.detect(matrix)) == expected
    assert as_csv(tmp_path, stages.detect(matrix.tolist())) == expected
    assert stages.detect(tables.pick(matrix, 1)).equals(stages.detect(VALUES))


def test_the_other_levels_of_a_multi_index_name_the_series():
    expected = stages.detect(tables.pick(HOSTS.reset_index(), by="host"))
    assert set(expected["series"].to_pylist()) == {"a", "b"}
    for data in (HOSTS, HOSTS.swaplevel().sort_index(), HOSTS.rename_axis([None, None]).to_frame()):
        assert stages.detect(data).to_pylist() == expected.to_pylist()
    nested = stages.detect(pd.concat({7: HOSTS}), top=1)
    assert nested["series"].to_pylist() == ["7:a", "7:b"]


def test_an_index_is_never_a_metric():
    shuffled = pd.Index(np.random.default_rng(1).permutation(ROWS), name="order")
    assert stages.detect(pd.DataFrame({"kW": VALUES}, shuffled)).equals(stages.detect(VALUES))
    twice = LOAD.reset_index().set_index("index", drop=False)
    assert stages.detect(twice).equals(stages.detect(LOAD))
    assert stages.detect(LOAD.to_frame("time")).equals(stages.detect(LOAD))


@pytest.mark.parametrize("through", [pa.Table.to_pandas, pl.from_arrow])
def test_a_result_survives_a_trip_through_a_frame(through):
    symbols = stages.discretize(HOSTS, window=24, reduce="exact")
    grammar, tree = stages.sequitur(symbols), stages.build_tree(symbols)
    log = stages.templates([f"2024-01-01 00:00:00 {event} file 7" for event in EVENTS])
    labels = pa.table({"start": [SPIKE], "end": [SPIKE + 1]})
    wide = pa.table({"value:a": VALUES, "value:step": np.arange(ROWS) * 2.0, "value:b": USUAL[1]})
    for stage, table, options in [
        (stages.sequitur, symbols, {}),
        (stages.tarzan, symbols, {"reference": tree}),
        (stages.discretize, tables.from_values(VALUES), {"like": stages.discretize(VALUES)}),
        (stages.density, grammar, {}),
        (stages.rra, grammar, {}),
        (stages.prune, grammar, {}),
        (stages.rules, grammar, {}),
        (stages.words, tree, {}),
        (stages.detect, log, {"top": 1}),
        (stages.watch, log, {"scores": True}),
        (stages.discords, wide, {"window": 24}),
        (stages.discretize, stages.hilbert(TRACK), {}),
        (stages.evaluate, stages.detect(LOAD), {"labels": labels}),
        (stages.evaluate, stages.watch(LOAD), {"labels": labels}),
        (stages.evaluate, stages.detect(LOAD, scores=True), {"labels": labels}),
    ]:
        framed = {k: through(v) if isinstance(v, pa.Table) else v for k, v in options.items()}
        assert stage(through(table), **framed).to_pylist() == stage(table, **options).to_pylist()


def test_findings_indexed_by_rank_are_still_findings():
    found = stages.detect(LOAD).to_pandas().set_index("rank")
    assert stages.evaluate(found, labels=[(SPIKE, SPIKE + 1)])["top1"][0].as_py() == 1


def test_a_reference_may_be_of_any_type():
    expected = stages.discords(VALUES, window=24, reference=tables.from_values(USUAL[1]))
    for normal in (USUAL[1], USUAL[1].tolist(), MACHINE["heat"], pl.Series(USUAL[1])):
        assert stages.discords(VALUES, window=24, reference=normal).equals(expected)
    picked = tables.pick(MACHINE.reset_index(drop=True), "flow")
    assert stages.discords(picked, window=24, reference=USUAL[1]).equals(expected)


def test_stretches_to_ignore_may_be_of_any_type():
    start, end = HOURS[SPIKE - 1], HOURS[SPIKE + 2]
    assert stages.detect(LOAD, threshold=1, ignore=[])["start"].to_pylist() == [SPIKE]
    for stretches in [
        [(SPIKE - 1, SPIKE + 2)],
        [(start, end)],
        [start.date()],
        pl.DataFrame({"start": [start.to_pydatetime()], "end": [end.to_pydatetime()]}),
        stages.detect(LOAD, top=1).to_pandas(),
    ]:
        assert not len(stages.detect(LOAD, threshold=1, ignore=stretches))
        assert not len(stages.watch(LOAD, ignore=stretches))


def test_times_and_durations_may_be_objects():
    expected = stages.detect(LOAD, reference_until=120, period="1d")
    day = HOURS[120]
    for until in (day, day.to_pydatetime(), day.date(), np.datetime64("2024-03-30T00")):
        assert stages.detect(LOAD, reference_until=until, period=dt.timedelta(1)).equals(expected)
    local, zone = LOAD.set_axis(BERLIN), ZoneInfo("Europe/Berlin")
    expected = stages.detect(local, reference_until=170, timezone=zone.key)
    assert stages.detect(local, reference_until=BERLIN[170], timezone=zone).equals(expected)
    expected = stages.watch(local, period="1d", timezone=zone.key)
    assert stages.watch(local, period=pd.Timedelta("1D"), timezone=zone).equals(expected)


def test_bare_time_stamps_are_counted():
    for stamps in (HOURS, list(HOURS), HOURS.to_numpy(), pl.Series(HOURS), HOURS.astype(str)):
        assert stages.resample(stamps, every="1d")["value"].to_pylist() == [24] * 10
    with pytest.raises(DataError, match=r"tables.pick\(data, time="):
        stages.resample(VALUES)
    seconds = tables.pick([0, 1, 2, 3], time=1)
    assert stages.resample(seconds, every=2)["value"].to_pylist() == [2, 2]


def test_the_lines_of_a_log_may_be_of_any_type():
    lines = [f"{event} file {row}" for row, event in enumerate(EVENTS)]
    expected = stages.templates(pa.table({"text": lines}))
    for log in (
        lines,
        np.array(lines),
        pd.Series(lines),
        pl.DataFrame({"entry": lines, "size": VALUES}),
        io.StringIO("\n".join(lines)),
    ):
        assert stages.templates(log).equals(expected)
    timed = stages.templates(pd.Series(lines, HOURS), like=expected.to_pandas())
    assert timed["time"].to_pylist() == list(map(str, HOURS))


@pytest.mark.parametrize(
    "data",
    [
        LOAD.mask((HOURS[3] <= HOURS) & (HOURS[6] > HOURS)),
        MACHINE.assign(heat=[1, 2, 3, *USUAL[1, 3:]], pump_id=7),
        pd.Series([*EVENTS[:3], None, None, None, *EVENTS[6:]], HOURS),
        [*EVENTS[:3], None, None, None, *EVENTS[6:]],
    ],
    ids=["a blank batch", "an even start", "tokens", "a list of tokens"],
)
def test_a_watcher_does_not_mind_where_a_frame_is_cut(data):
    watcher, cuts = stages.Watcher(scores=True), [(0, 3), (3, 6), (6, 6), (6, 7), (7, ROWS)]
    rows = [row for start, end in cuts for row in watcher.feed(data[start:end]).to_pylist()]
    assert rows == stages.watch(data, scores=True).to_pylist()
    assert max(rows, key=lambda row: row["score"] or 0)["start"] == SPIKE


def test_plots_take_frames():
    table = pa.table({"time": list(map(str, HOURS)), "value": VALUES})
    found = stages.detect(table)
    assert plot.as_text(LOAD, found.to_pandas()) == plot.as_text(table, found)
    plot.as_image(
        LOAD.rename(None), pl.from_arrow(found), stream=(stream := io.BytesIO()), format="svg"
    )
    assert b"2024-" in stream.getvalue()
    plain = LOAD.rename(None)
    assert str(plot.report_of(stages.detect, plain)) == str(plot.report_of(stages.detect, table))


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (LOAD, "kW"),
        (FRAMES["text"], "kW"),
        (pl.Series("kW", VALUES), "kW"),
        (tables.pick(MACHINE, "heat"), "heat"),
        (MACHINE, "value"),
        (VALUES, "value"),
    ],
)
def test_a_report_is_given_the_name_of_the_values(monkeypatch, data, name):
    monkeypatch.setattr(building, "of_tables", lambda *given: given[-1].value)
    monkeypatch.setattr(building, "of_a_stage", lambda *given: given[-1].value)
    assert plot.as_html(data) == plot.report_of(stages.detect, data) == name


@pytest.mark.parametrize(
    ("data", "remedy"),
    [
        ("load.csv", "tables.read(path)"),
        (Path("load.csv"), "tables.read(path)"),
        ({"a": [1], "b": [1, 2]}, '"series" and "value"'),
        ([[1], [1, 2]], '"series" and "value"'),
        ({"a": 1}, "a list or an array for each column"),
        (VALUES + 1j, "absolute value"),
        ([1j], "absolute value"),
        (MACHINE + 1j, 'column "flow": it holds complex'),
        (np.zeros((2, 2, 2)), "a row for each sample"),
        (pl.LazyFrame({"a": [1]}), "collect()"),
        ({1, 2}, "the type set"),
        ([object()], "Convert them"),
        ([10**400], "too large"),
        ([], "no rows"),
        (HOURS, "stages.resample"),
        (MACHINE, "tables.pick(data, columns=...)"),
    ],
    ids=lambda one: one if isinstance(one, str) else "",
)
def test_what_cannot_be_taken_is_refused_with_a_remedy(data, remedy):
    with pytest.raises(DataError) as refusal:
        stages.discretize(data)
    assert remedy in str(refusal.value)


def test_errors_name_the_argument_and_the_missing_stages():
    with pytest.raises(DataError, match=r"^the reference: .*tables.read"):
        stages.detect(VALUES, reference="normal.csv")
    with pytest.raises(DataError, match=r"stages.sequitur\(stages.discretize\(data\)\)"):
        stages.rra(LOAD)
    with pytest.raises(DataError, match='"--by"'):
        stages.detect(tables.pick(MACHINE, "--by"))
    with pytest.raises(DataError, match=r"Pass stages.hilbert\(data\)"):
        stages.discretize(pa.table({"lat": VALUES, "lon": VALUES}))
    with pytest.raises(TypeError, match=r"tables.pick\(data, by="):
        stages.detect(HOSTS.reset_index(), by="host")
    with pytest.raises(SettingError, match="one column"):
        tables.pick(MACHINE, by=["flow", "heat"])


def test_an_arrow_table_with_our_names_is_taken_as_it_is():
    table = pa.table({"at": HOURS, "value": VALUES})
    with pytest.warns(SurpriseWarning, match=r"tables.pick\(table\)"):
        assert stages.detect(table).equals(stages.detect(VALUES))
    assert stages.detect(tables.pick(table)).equals(stages.detect(LOAD))
    assert stages.detect(table.rename_columns(["at", "kW"])).equals(stages.detect(LOAD))


def test_a_warning_points_at_the_line_of_the_caller():
    assert errors.SurpriseWarning is report.SurpriseWarning
    counter = np.cumsum(np.abs(VALUES))
    with warnings.catch_warnings(record=True, action="always") as heard:
        stages.detect([None, *VALUES])
        stages.detect(tables.from_values(counter))
        stages.detect(pd.concat({host: pd.Series(counter) for host in range(7)}))
    assert 'tables.pick(data, fill="linear")' in str(heard[0].message)
    assert {one.filename for one in heard} == {__file__}
    assert len({one.lineno for one in heard}) == 3


def test_neither_pandas_nor_polars_is_imported():
    script = """
import datetime, sys, numpy
from surprise_cli import plot, stages
days = [datetime.date(2024, 1, day) for day in range(1, 29)]
stages.discretize({"day": days, "kW": [day.day % 7 for day in days]})
stages.sequitur(["a", None, "b"])
stages.templates(["a 1"])
plot.as_text(numpy.ma.masked_less(numpy.eye(9), 0))
assert not {"pandas", "polars"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_numpy_duration_is_a_period():
    load = tables.read(SAMPLES / "load.csv").slice(0, 600)
    assert stages.detect(load, period=np.timedelta64(1, "D")) == stages.detect(load, period="1d")


def test_a_reference_without_dates_earns_a_warning():
    today, normal = (tables.read(SAMPLES / name) for name in ("today.csv", "normal.csv"))
    with pytest.warns(SurpriseWarning, match="the reference has no dates"):
        stages.detect(today, reference=normal["value"].to_numpy())


def test_writing_a_frame_says_what_to_pass(tmp_path):
    with pytest.raises(TypeError, match=r"pyarrow\.table\(frame\)"):
        tables.write(pd.DataFrame({"value": [1]}), tmp_path / "a.csv")
