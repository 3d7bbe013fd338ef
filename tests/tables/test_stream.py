"""A stream gives the same rows however it is cut, and no bad line ends it."""

import json
import tracemalloc
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from time import process_time
from types import SimpleNamespace

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import limits, report, tables
from surprise_cli.errors import DataError, SettingError
from surprise_cli.tables import columns
from surprise_cli.tables.cells import numerals
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.stream import Complaints, Form, Reader, rows_of, values
from tests.running import SAMPLES

START = datetime(2026, 3, 20, tzinfo=UTC)
T0, T1, T2 = (f"2026-03-20 00:0{minute}:00" for minute in range(3))
S0, S1, S2 = (START.timestamp() + 60 * minute for minute in range(3))


class Heard(report.Listener):
    def __init__(self):
        self.warnings, self.notes = [], []

    def hear(self, level, message):
        (self.warnings if level == "warning" else self.notes).append(message)


def flat(batches):
    """Each row as (series, time, seconds, values), with None for a gap."""
    found = []
    for rows in batches:
        assert rows.values.flags.c_contiguous
        assert rows.series is None or rows.series.type == columns.CODED
        absent = [None] * len(rows)
        found += zip(
            absent if rows.series is None else rows.series.to_pylist(),
            absent if rows.time is None else rows.time.to_pylist(),
            absent if rows.seconds is None else rows.seconds.tolist(),
            [[None if np.isnan(one) else one for one in row] for row in rows.values.tolist()],
            strict=True,
        )
    return found


class Run:
    """One run over `content`, which may go on from an earlier one through JSON."""

    def __init__(self, content, cuts=(), after=None, may_grow=False, **layout):
        content = content.encode() if isinstance(content, str) else content
        form = after and after.form and Form.from_dict(json.loads(json.dumps(after.form.as_dict())))
        reader = Reader(Layout(**layout), form, held=after.held if after else ())
        self.heard, self.rows = Heard(), []
        with report.heard_by(self.heard):
            for start, end in pairwise([0, *sorted(cuts), len(content)]):
                self.rows += flat(reader.feed(content[start:end]))
            self.at_once = list(self.rows)
            self.rows += flat(reader.finish(may_grow))
        self.form, self.held, self.warnings = reader.form, reader.held, self.heard.warnings
        self.values = [row[3] for row in self.rows]
        self.seconds = [row[2] for row in self.rows]


TIMED = {
    "csv": f"time,kW\n{T0},1.5\n{T1},2\n",
    "no header": f"{T0},1.5\n{T1},2\n",
    "quotes": f'"time","kW","note"\n"{T0}","1.5","a, ""b"""\n"{T1}", "2" ,5" disk\n',
    "bom and crlf": f"\ufefftime,kW\r\n{T0},1.5\r\n{T1},2\r\n",
    "cr": f"time,kW\r{T0},1.5\r{T1},2\r",
    "german": "Zeit;kW\n20.03.2026 00:00;1,5\n20.03.2026 00:01;2\n",
    "american": "when|kW\n03/20/2026 12:00 AM|1.5\n03/20/2026 12:01 AM|2\n",
    "tabs": f"time\tkW\n{T0}\t1,5\n{T1}\t2\n",
    "blanks": f"time   kW\n{T0}   1.5\n{T1}  2\n",
    "date and clock": f"date,time,kW\n{T0},1.5\n{T1},2\n".replace(" ", ","),
    "titles": f"Report\n\n# made by x\ntime,kW\n(UTC),(kW)\n{T0},1.5\n\n# more\n{T1},2\n",
    "commented header": f"# time,kW\n{T0},1.5\n{T1},2\n",
    "tail": f"==> a.csv <==\ntime,kW\n{T0},1.5\n\n==> a.csv <==\n{T1},2\n",
    "trailing delimiters": f"time,kW,,\n{T0},1.5,,\n{T1},2,\n",
    "index and id": f",time,host_id,kW\n0,{T0},7,1.5\n1,{T1},7,2\n",
    "r": f'"time","kW"\n"1","{T0}",1.5\n"2","{T1}",2\n',
    "offsets": "time,kW\n2026-03-20T01:00:00+01:00,1.5\n2026-03-20T00:01:00Z,2\n",
    "epoch": f"{S0:.0f},1.5\n{S1:.0f},2\n",
    "milliseconds": f"@timestamp,kW\n{S0:.0f}000,1.5\n{S1:.0f}000,2\n",
    "compact": "time,kW\n20260320000000,1.5\n20260320000100,2\n",
    "json": f'{{"time": "{T0}", "kW": 1.5, "ok": true}}\n{{"x": [1], "kW": 2, "time": "{T1}"}}\n',
    "utf-16": f"time,kW\n{T0},1.5\n{T1},2\n".encode("utf-16"),
    "unmarked utf-16": f"time,kW\n{T0},1.5\n{T1},2\n".encode("utf-16-be"),
}


@pytest.mark.parametrize("name", TIMED)
def test_each_form_is_read_at_once_and_in_silence_even_byte_by_byte(name):
    whole = Run(TIMED[name])
    assert (whole.seconds, whole.values, whole.warnings) == ([S0, S1], [[1.5], [2]], [])
    assert whole.form.is_dated
    assert Run(TIMED[name], range(400)).at_once == whole.rows
    again = Run(TIMED[name], after=whole)
    assert (again.rows, again.warnings) == (whole.rows, [])


@pytest.mark.parametrize(
    ("content", "layout", "names", "expected"),
    [
        ("1\n", {}, ("1",), [[1]]),
        ("1\n\nNA\n2,5\n", {}, ("1",), [[1], [None], [None], [2.5]]),
        ("kW\n1,5\n1.234,5\n", {}, ("kW",), [[1.5], [1234.5]]),
        ("1,5\n", {"decimal": ","}, ("1",), [[1.5]]),
        ("1,5\n", {"delimiter": ","}, ("1", "2"), [[1, 5]]),
        ("1 2.5\n", {}, ("1", "2"), [[1, 2.5]]),
        ("a§b\n1§2\n", {"delimiter": "§"}, ("a", "b"), [[1, 2]]),
        ("7\n8\n", {"header": True}, ("7",), [[8]]),
        (f"time,a,b,note\n{T0},,2,\n{T1},3,4,x\n", {}, ("a", "b"), [[None, 2], [3, 4]]),
        (f"time,kW\n{T0},\n", {}, ("kW",), [[None]]),
        ("a,value\n1,2\n", {}, ("value",), [[2]]),
        ("a,b,c\n1,2,3\n", {"columns": ("C", "1")}, ("c", "a"), [[3, 1]]),
        ('{"a": null, "b": 1}\n{"a": 2}\n', {}, ("a", "b"), [[None, 1], [2, None]]),
        ("мощность\n1\n".encode("cp1251"), {"encoding": "cp1251"}, ("мощность",), [[1]]),
    ],
)
def test_the_first_row_settles_the_values(content, layout, names, expected):
    run = Run(content, **layout)
    assert (run.form.values, run.values, run.warnings) == (names, expected, [])
    assert run.at_once == run.rows


def test_thousands_of_columns_do_not_take_time_by_the_square():
    width, started = 10_000, process_time()
    content = ",".join(f"c{at}" for at in range(width)) + "\n" + ",".join(["1.5"] * width) + "\n"
    (rows,) = Reader(Layout(jointly=True)).feed(content.encode())
    assert rows.values.shape == (1, width)
    assert process_time() - started < 20  # It takes about one second.


def test_names_of_series_stay_text():
    run = Run(f'host,time,kW\n007,{T0},1\n#a,{T0},2\n"b,c",{T0},3\n,{T0},4\n', by="host")
    assert [row[0] for row in run.rows] == ["007", "#a", "b,c", ""]
    assert (run.form.series, run.form.values) == ("host", ("kW",))


BAD_LINES = [
    b"oops",
    b"12",
    b"1,2,3",
    b"never,5",
    b"foo,bar",
    b",5",
    b"2026-02-30 00:00:00,5",
    b'"2026-03-20 00:00:30,5',
    b"2026-03-20 00:00:30,\x005",
    b"2026-03-20 00:00:30,\xff5",
    b'{"time": ',
    b"9" * (limits.LINE + 1),
]


@pytest.mark.parametrize("place", [1, 2])
@pytest.mark.parametrize("bad", BAD_LINES)
def test_a_bad_line_is_dropped_and_named(bad, place):
    lines = TIMED["csv"].encode().splitlines()
    run = Run(b"\n".join([*lines[:place], bad, *lines[place:]]))
    assert run.rows == Run(TIMED["csv"]).rows
    assert len(run.warnings) == 1 and run.warnings[0].startswith(f"line {place + 1}:")


@pytest.mark.parametrize("line", [f"{T0},39.37\n", f'{{"time": "{T0}", "kW": 39.37}}\n'])
def test_a_fragment_at_the_start_is_dropped(line):
    # A shorter one, such as "0,39.37", cannot be told from a whole row.
    for cut in range(1, line.rindex("39") - 2):
        run = Run(line[cut:] + line + line)
        assert run.rows == Run(line + line).rows, line[cut:]


@pytest.mark.parametrize("cell", ["oops", "inf", "1e999", "-1e200", "1..5"])
@pytest.mark.parametrize("name", ["kW", "value"])
def test_a_bad_value_is_a_gap_with_a_warning(cell, name):
    run = Run(f"time,{name}\n{T0},{cell}\n{T1},2\n{T2},{cell}\n")
    assert run.values == [[None], [2], [None]]
    assert [warning[:6] for warning in run.warnings] == ["line 2", "line 4"]


def test_a_header_that_comes_again_may_move_the_columns():
    run = Run(f"time,a,b\n{T0},1,2\n\ufeffb,x,time,a\n4,y,{T1},3\n")
    assert run.values == [[1, 2], [3, 4]]
    assert run.warnings == ["line 3: the header is repeated, and is skipped."]
    assert Run(f"6,y,{T2},5\n", after=run).values == [[5, 6]]
    with pytest.raises(DataError, match="lacks some of the columns"):
        Run(f"time,c\n{T2},5\n", after=run)


def test_a_file_that_has_only_its_header_may_be_read_again_and_again():
    run = None
    for _ in range(9):
        run = Run("time,kW\n", after=run)
        assert (run.form, run.held, run.warnings) == (None, ["time,kW"], [])
    assert Run(f"{T0},1\n", after=run).form.values == ("kW",)


def test_a_column_that_a_mistyped_number_loses_is_named():
    run = Run(f"time,a,b,ip\n{T0},1..5,2,10.0.0.1\n")
    assert run.form.values == ("b",)
    assert len(run.warnings) == 1 and 'column "a" is left out' in run.warnings[0]


def test_half_a_line_waits_if_the_file_may_grow():
    growing = Run("1\n2", may_grow=True)
    assert (growing.values, growing.warnings) == ([[1]], [])
    assert "line 2 has no line end" in growing.heard.notes[-1]
    assert Run("1\n2").values == [[1], [2]]


def test_a_reader_takes_one_file_after_another():
    reader, found = Reader(Layout()), []
    for content in (b"a,b\n", b"a,b\n1,2\n3,", b"b,a\n4,3\n"):
        with report.heard_by(Heard()):
            found += flat([*reader.feed(content), *reader.finish(may_grow=True)])
    assert [row[3] for row in found] == [[1, 2], [3, 4]]


@pytest.mark.parametrize("time", ["10:{:02}", "week {}"])
def test_unusable_times_are_given_up_with_one_warning(time):
    run = Run("time,kW\n" + "".join(f"{time.format(at)},{at}\n" for at in range(30)))
    assert run.rows == [(None, None, None, [at]) for at in range(30)]
    assert len(run.warnings) == 1 and "without times" in run.warnings[0]


def test_the_first_row_settles_the_order_of_dates_and_the_unit():
    days = Run("date,kW\n31/01/2026,1\n01/02/2026,2\n").seconds
    assert days[1] - days[0] == 86400
    assert Run("date,kW\n01/02/2026,2\n", dates="day-first").seconds == days[1:]
    small = Run("t,kW\n0.5,1\n2000000000,2\n")
    assert (small.seconds, small.form.is_dated) == ([0.5, 2e9], False)


@pytest.mark.parametrize(
    ("content", "layout", "message"),
    [
        ("date,kW\n01/02/2026,1\n", {}, "--dates day-first"),
        ("kW\n1,234\n", {}, "--decimal"),
        ("1,5\n", {}, "one number or two"),
        (TIMED["csv"], {"columns": ("load",)}, 'no column "load"'),
        (TIMED["csv"], {"by": "host"}, 'no column "host"'),
        (TIMED["json"], {"time": "when"}, 'no column "when"'),
        ((SAMPLES / "format-1/tree.parquet").read_bytes(), {}, "Parquet"),
        ("[1, 2, 3]\n", {}, "JSON array"),
        ("It was a dark night.\nAll 3 of us were, as ever, asleep.\n", {}, "no row of numbers"),
        ("word\n" * 500, {}, "no row of numbers"),
        (b"\x80\x81\n" * 5, {}, "not text"),
    ],
    ids=lambda one: one[:20] if isinstance(one, str) else None,
)
def test_what_cannot_be_read_is_refused(content, layout, message):
    with pytest.raises(DataError, match=message):
        Run(content, **layout)


def test_an_unknown_encoding_is_a_wrong_setting():
    with pytest.raises(SettingError, match="--encoding"):
        Run("1\n", encoding="hex")


def test_an_endless_line_is_not_held():
    reader, chunk = Reader(Layout()), b"9" * (1 << 16)
    assert len(flat(reader.feed(b"1\n"))) == 1
    tracemalloc.start()
    for _ in range(500):
        assert not list(reader.feed(chunk))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * limits.LINE
    with pytest.warns(match="line 2: it is longer than 1 MiB"):
        assert flat(reader.feed(b"\n2\n")) == [(None, None, None, [2])]


def test_warnings_grow_rarer_and_the_total_comes_last():
    complaints, heard = Complaints(), Heard()
    with report.heard_by(heard):
        for line in range(12345):
            complaints.add("bad lines", f"line {line}.")
        complaints.add("others", "one more.")
        complaints.close()
        complaints.close()
    assert heard.warnings[:3] == ["line 0.", "line 1.", "line 2."]
    assert len(heard.warnings) == 9
    assert heard.warnings[-1].startswith("bad lines: 12,345 in all")


CELLS = st.sampled_from(
    ["", "NA", "x", "inf", "1e200", "1,5", "1.234", "1,234", "(2)", " 3 ", '"4"', '"', "0x1", "+5"]
) | st.floats(-1e6, 1e6).map(repr)
STYLES = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%fZ",
    "%Y-%m-%d %H:%M:%S.1 UTC",
    "%d/%m/%Y %H:%M",
    "%d %b %Y %H:%M",
    "%Y%m%d%H%M%S",
    "%H:%M",
    "17740%H%M0",
]
NOISE = [*BAD_LINES[:-1], b"", b"# note", b"==> a <==", "é".encode(), b"\xe2\x82"]


@st.composite
def streams(draw):
    """The header, the other lines, and the layout of a stream with all manner of faults."""
    mark = draw(st.sampled_from([",", ";", "\t", "json"]))
    names = draw(st.sampled_from([["a"], ["time", "a"], ["host", "time", "a", "b"], ["a", "b"]]))
    style, end = draw(st.sampled_from(STYLES)), draw(st.sampled_from([b"\n", b"\r\n"]))
    header, lines = b"" if mark == "json" else mark.join(names).encode() + end, []
    for at in range(draw(st.integers(1, 12))):
        odd = draw(st.sampled_from([style] * 20 + STYLES))
        row = {"time": (START + timedelta(hours=at * 7)).strftime(odd), "host": f"é{at % 2}"}
        row |= {name: draw(CELLS) for name in "ab"}
        if mark == "json":
            lines.append(json.dumps({name: row[name] for name in names}).encode() + end)
        else:
            lines.append(mark.join(row[name] for name in names).encode() + end)
        if draw(st.integers(0, 4)) == 0:
            lines.append(draw(st.sampled_from([*NOISE, header.strip()])) + end)
    return header, lines, {"by": "host"} if "host" in names else {}


def outcome(content, cuts=(), **layout):
    try:
        run = Run(content, cuts, **layout)
    except DataError as error:
        return str(error)
    return run.rows, run.form


@settings(max_examples=300)
@given(streams(), st.lists(st.integers(0, 500), max_size=30), st.booleans())
def test_chunks_change_nothing(stream, cuts, is_headed):
    header, lines, layout = stream
    content = header * is_headed + b"".join(lines)
    assert outcome(content, cuts, **layout) == outcome(content, **layout)


@settings(max_examples=300)
@given(streams(), st.integers(0, 12), st.booleans())
def test_neither_later_lines_nor_a_second_run_change_a_row(stream, cut, repeats_header):
    header, lines, layout = stream
    try:
        whole = Run(header + b"".join(lines), **layout)
        first = Run(header + b"".join(lines[:cut]), **layout)
    except DataError:
        return
    assert first.at_once == whole.rows[: len(first.at_once)]
    if first.rows == first.at_once:
        second = Run(header * repeats_header + b"".join(lines[cut:]), after=first, **layout)
        assert first.rows + second.rows == whole.rows


@settings(max_examples=300)
@given(
    st.sampled_from(list(TIMED.values())[:-2]),
    st.lists(st.text('0123456789-:,;. \t"#TZ{}ae\r', max_size=30).map(str.encode) | st.binary()),
)
def test_after_the_first_rows_any_line_is_read_by_itself_and_none_is_fatal(start, lines):
    content = start.encode() + b"".join(line + b"\n" for line in lines)
    line_ends = [at + 1 for at, byte in enumerate(content) if byte == 10]
    assert Run(content).rows == Run(content, line_ends).rows


WORDS = [*',,;\t "#|{}:-\n\n\n\n\r\0é', "1", "05", "2.5", "time", "value", "a", "NA", "10:00", T0]
WORDS += ["2026-03-20", "13/01/2026", '{"a":1}', '{"\\ud800":1,"":2}', "1774000000", "\x1f", "\x0c"]
LAYOUTS = [{}, {"by": "1"}, {"time": "1"}, {"columns": ("a",)}, {"header": True}, {"header": False}]
LAYOUTS += [{"delimiter": " "}, {"delimiter": ";"}, {"decimal": ","}, {"encoding": "utf-16"}]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(WORDS), max_size=30), st.sampled_from(LAYOUTS))
def test_any_start_gives_the_same_rows_or_error_byte_by_byte(words, layout):
    content = "".join(words).encode()
    found = outcome(content, **layout)
    assert outcome(content, range(len(content)), **layout) == found
    if isinstance(found, tuple) and found[1]:
        assert Form.from_dict(found[1].as_dict()) == found[1]


@given(st.sampled_from(".,"), st.data())
def test_a_number_means_what_it_does_in_a_file(mark, data):
    cell = data.draw(st.from_regex(numerals.is_number.__self__, fullmatch=True))
    expected = np.inf
    if numerals.is_spelled_with(mark, cell):
        expected = numerals.parse(pa.chunked_array([[cell]]), mark)[0]
    assert values.parse(pa.array([cell]), mark)[0] == expected
    assert values.parse(pa.array(["x", cell]), mark)[1] == expected


@pytest.mark.parametrize("name", ["load.csv", "pump.csv", "ecg.csv"])
def test_a_table_in_memory_gives_the_rows_of_its_file(name):
    run, table = Run((SAMPLES / name).read_bytes()), tables.read(SAMPLES / name, jointly=True)
    rows, form = rows_of(table, None, None, Complaints())
    assert flat([rows]) == run.rows
    assert flat([rows_of(table, run.form, None, Complaints())[0]]) == run.rows
    after_table = Run((SAMPLES / name).read_bytes(), after=SimpleNamespace(form=form, held=[]))
    assert (after_table.rows, after_table.form.values) == (run.rows, form.values)


def test_a_plain_table_is_matched_by_name():
    form = Run(f"ts,a,b\n{S0},1,2\n").form
    stamps = pa.array([START, None], pa.timestamp("ms", "UTC"))
    with pytest.warns(match="row 1: expected a time"):
        rows, same = rows_of(
            pa.table({"b": [4, 6], "at": stamps, "a": [3, 5]}), form, None, Complaints()
        )
    assert (flat([rows]), same) == ([(None, T0 + "Z", S0, [3, 4])], form)
    with pytest.raises(DataError, match='lacks the column "b"'):
        rows_of(pa.table({"time": stamps, "a": [3, 5]}), form, None, Complaints())
    with pytest.raises(DataError, match="no times"):
        rows_of(pa.table({"a": [3], "b": [5]}), form, None, Complaints())


@pytest.mark.parametrize(
    "change",
    [
        {"values": []},
        {"values": "kW"},
        {"values_at": [9]},
        {"time": None},
        {"unit": 7},
        {"encoding": "hex"},
        {"delimiter": ""},
        {"is_dated": {}},
        {"more": 1},
    ],
    ids=str,
)
def test_a_damaged_form_is_refused(change):
    with pytest.raises(DataError, match="damaged"):
        Form.from_dict(Run(TIMED["csv"]).form.as_dict() | change)
