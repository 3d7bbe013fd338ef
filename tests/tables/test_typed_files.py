"""Parquet, NumPy files and workbooks give what the same table gives in CSV."""

import io
import json
import uuid
import warnings
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import tables
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables import Kind
from surprise_cli.tables.cells import times
from tests.tables.saved_files import (
    BREAKS,
    HOURS,
    MOMENTS,
    READ,
    TIMES,
    VALUES,
    parquet,
    read,
    rewritten,
    workbook,
)

ELAPSED = [timedelta(hours=hour) for hour in HOURS]
MIDNIGHTS = [moment.replace(hour=0) for moment in MOMENTS]
CLOCKS = [moment.time() for moment in MOMENTS]


def npy(cells, version=None):
    arrays = [
        np.array(one, {datetime: "M8[s]", timedelta: "m8[m]"}.get(type(one[0])))
        for one in cells.values()
    ]
    np.lib.format.write_array(
        stream := io.BytesIO(), np.rec.fromarrays(arrays, names=list(cells)), version
    )
    return stream.getvalue()


@pytest.mark.parametrize("save", [parquet, workbook, npy])
def test_durations_are_times_in_seconds(save, tmp_path):
    table = read(tmp_path, save({"since": ELAPSED, "kW": VALUES}), max_gap=7200)
    assert table == READ | {"time": [str(3600 * hour) for hour in HOURS]}


@pytest.mark.parametrize("save", [parquet, workbook, npy])
def test_a_duration_beside_times_is_a_value(save, tmp_path):
    content = save({"took": ELAPSED, "when": MOMENTS, "kW": VALUES})
    assert read(tmp_path, content, max_gap=7200)["time"][0].startswith("2026-01-30")
    seconds = read(tmp_path, content, columns=("took",), max_gap=7200)["value"]
    assert seconds == [3600 * hour for hour in HOURS]


@pytest.mark.parametrize("save", [parquet, workbook])
@pytest.mark.parametrize(
    "cells",
    [
        {"day": MIDNIGHTS, "clock": CLOCKS},
        {"clock": CLOCKS, "day": [moment.date() for moment in MOMENTS]},
        {"Date": MIDNIGHTS, "Time": list(map(str, CLOCKS))},
        {"Date": MIDNIGHTS, "Time": [timedelta(hours=hour % 24) for hour in HOURS]},
    ],
)
def test_a_date_is_joined_to_a_time_of_day(save, cells, tmp_path):
    assert read(tmp_path, save(cells | {"kW": VALUES}), max_gap=7200) == READ


@settings(max_examples=40, deadline=None)
@given(st.timedeltas(timedelta(days=-999), timedelta(days=999)))
def test_a_duration_is_read_as_python_prints_it(duration):
    assert times.is_time(str(duration))
    assert times.durations(pa.array([str(duration)]))[0] == pytest.approx(
        duration.total_seconds(), abs=1e-6
    )


@pytest.mark.parametrize(
    ("frequency", "count", "start"),
    [
        ("Y-DEC", 54, "2024-01-01"),
        ("A-JUN", 54, "2023-07-01"),
        ("Q-DEC", 217, "2024-04-01"),
        ("Q-MAR", 217, "2023-07-01"),
        ("M", 649, "2024-02-01"),
        ("W-SUN", 2819, "2024-01-01"),
        ("W-WED", 2819, "2024-01-04"),
        ("B", 14087, "2024-01-01"),
        ("D", 19723, "2024-01-01"),
        ("15min", 28401135, "2024-01-01 00:15:00"),
    ],
)
def test_a_period_is_the_time_at_which_it_starts(frequency, count, start, tmp_path):
    notes = {
        "ARROW:extension:name": "pandas.period",
        "ARROW:extension:metadata": json.dumps({"freq": frequency}),
    }
    schema = pa.schema([pa.field("p", pa.int64(), metadata=notes), ("kW", pa.float64())])
    assert read(tmp_path, parquet(pa.table([[count], [1.0]], schema=schema)))["time"] == [start]


def test_a_named_range_index_is_a_column(tmp_path):
    index = {"kind": "range", "name": "t", "start": 5, "stop": 35, "step": 10}
    table = pa.table({"kW": [3, 1, 2]}, metadata={"pandas": json.dumps({"index_columns": [index]})})
    for chosen in ((), ("1",)):
        found = read(tmp_path, parquet(table), columns=chosen)
        assert found == {"time": ["5", "15", "25"], "value": [3, 1, 2]}


@pytest.mark.parametrize("kind", [pa.uuid(), pa.binary(16)])
def test_uuids_name_series(kind, tmp_path):
    ids = [uuid.UUID(int=2**127 + at) for at in range(2)]
    content = parquet({"id": pa.array([one.bytes for one in ids], kind), "v": [1, 2]})
    assert read(tmp_path, content, by="id")["series"] == list(map(str, ids))


def test_a_nested_field_may_have_any_name(tmp_path):
    content = parquet({"value": [1.0], "about": [{"symbol": "a", "series": "b"}]})
    assert read(tmp_path, content) == {"value": [1]}


def test_no_damage_to_a_footer_ends_the_process(tmp_path):
    content = parquet({"v": [1, 2]}, store_schema=False)
    for at in range(len(content) - 8 - int.from_bytes(content[-8:-4], "little"), len(content)):
        with suppress(DataError), warnings.catch_warnings(action="ignore"):
            read(tmp_path, content[:at] + b"\0" + content[at + 1 :])


def test_numpy_names_may_be_in_utf8(tmp_path):
    content = npy({"温度": VALUES, "x": VALUES[::-1]}, (3, 0))
    assert read(tmp_path, content, columns=("温度",))["value"] == VALUES


def save_parts(folder, parts):
    for name, content in parts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def test_a_folder_is_its_parts_in_the_order_of_their_numbers(tmp_path):
    table = pa.table({"when": MOMENTS, "kW": VALUES})
    parts = {
        f"day={at // 5}/part.{at}.parquet": parquet(table.slice(3 * at, 3)) for at in range(16)
    }
    save_parts(tmp_path, parts | {"_SUCCESS": b"", ".a.crc": b"?", "_tmp/a.parquet": b"?"})
    assert tables.read(tmp_path, max_gap=7200).to_pydict() == READ


def test_the_names_of_folders_are_a_column(tmp_path):
    parts = {"host=a%2Fb/0": {"v": [1, 2]}, "host=c/0": {"v": [0.5]}}
    save_parts(tmp_path, {name: parquet(cells) for name, cells in parts.items()})
    found = tables.read(tmp_path, by="host").to_pydict()
    assert found == {"series": ["a/b", "a/b", "c"], "value": [1, 2, 0.5]}


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("b.parquet", b"", r"b\.parquet: .*damaged"),
        ("b.parquet", parquet({"w": [1]}), "other columns"),
        ("b.parquet", parquet({"v": ["x"]}), "different types"),
        ("b.parquet", parquet({"v": [1e300]}), r"row 0 of b\.parquet"),
        ("_delta_log/0.json", b"", "Delta"),
        ("d/" * 20 + "b.parquet", b"", "nested past the limit"),
    ],
)
def test_a_faulty_folder_is_refused(name, content, message, tmp_path):
    save_parts(tmp_path, {"a.parquet": parquet({"v": [1]}), name: content})
    with pytest.raises(DataError, match=message):
        tables.read(tmp_path)


def test_the_first_visible_sheet_is_read(tmp_path):
    def hide(book):
        book.create_sheet("old", 0).append([99])
        book["old"].sheet_state, book.active = "hidden", 1

    content = workbook({"v": VALUES}, hide)
    assert read(tmp_path, content)["value"] == VALUES
    assert read(tmp_path, content, sheet="old")["value"] == [99]


def test_a_merged_cell_belongs_to_each_of_its_rows(tmp_path):
    def merge(book):
        book.active.insert_rows(2)
        for cells in ("A1:A2", "B1:B2", "A3:A5", "A6:A7"):
            book.active.merge_cells(cells)

    content = workbook({"pump": ["# 1", None, None, "b", None], "v": VALUES[:5]}, merge)
    found = read(tmp_path, content, by="pump")
    assert found == {"series": ["# 1"] * 3 + ["b"] * 2, "value": VALUES[:5]}


@pytest.mark.parametrize("error", ["#VALUE!", "#REF!", "#NAME?", "#NULL!"])
def test_error_cells_are_gaps_that_keep_their_rows(error, tmp_path):
    with pytest.warns(SurpriseWarning, match="2 missing"):
        found = read(tmp_path, workbook({error: [error, *VALUES]}))
    assert found["value"] == [None, None, *VALUES]


def test_strict_open_xml_is_read(tmp_path):
    names = [
        (b"schemas.openxmlformats.org/%s/2006/%s" % pair, b"purl.oclc.org/ooxml/%s/%s" % pair)
        for pair in ((b"spreadsheetml", b"main"), (b"officeDocument", b"relationships"))
    ]
    content = rewritten(workbook({"time": MOMENTS, "v": VALUES}), *names)
    assert read(tmp_path, content, max_gap=7200) == READ


def test_formulas_that_were_never_computed_are_named(tmp_path):
    content = workbook({"raw": VALUES, "value": ["=A2*2"] * len(VALUES)})

    def with_results(result):
        return rewritten(
            content, *((empty, b"<v>%d</v>" % result) for empty in (b"<v />", b"<v></v>"))
        )

    for uncomputed in (content, with_results(0)):
        with pytest.raises(DataError, match="never computed: 40, the first in B2"):
            read(tmp_path, uncomputed)
    assert read(tmp_path, content, columns=("raw",))["value"] == VALUES
    assert set(read(tmp_path, with_results(3))["value"]) == {3}


@pytest.mark.parametrize(
    "spell",
    [
        *(f"{{:%Y%m%d{clock}}}".format for clock in ("%H%M", "T%H%M", "%H", "T%H", "_%H%M%S")),
        "{:%Y%m%dT%H%M%S+0100}".format,
        lambda moment: str(moment - MOMENTS[0]),
        lambda moment: f"{(moment - MOMENTS[0]).days} days {moment:%T}",
        lambda moment: f"{(moment - MOMENTS[0]) // timedelta(hours=1)}:00:00",
        lambda moment: f"P{(moment - MOMENTS[0]).days}DT{moment.hour}H0M0S",
    ],
)
def test_compact_dates_and_durations_in_text_are_times(spell, tmp_path):
    rows = (f'"{spell(t)}",{v}\n' for t, v in zip(MOMENTS, VALUES, strict=True))
    found = read(tmp_path, "at,kW\n" + "".join(rows), Kind.SERIES, max_gap=3600)
    assert (found["value"], found["break"]) == (VALUES, BREAKS)


def test_periods_in_text_are_their_first_days():
    found = times.seconds(pa.array(["2026Q1", "2026-Q3", "2026-01-30/2026-02-05"]))
    assert list(found) == list(times.seconds(pa.array(["2026-01-01", "2026-07-01", TIMES[0]])))
