"""`watch` on tokens, as a command: what it reads, and that no cut of the input matters."""

import csv
import io
import json
from itertools import pairwise

import pyarrow as pa
import pyarrow.parquet
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.running import sh
from tests.watched import noise
from tests.watched_logs import log, stamp, symbols, watched

ROWS = 460
FAULTS = ["trace", "no time", "late", "future", "soon", "gap"]
examples = settings(max_examples=10)


def told(text, *names):
    return [tuple(row[name] for name in names) for row in csv.DictReader(io.StringIO(text))]


@st.composite
def inputs(draw):
    """A header, options, lines, and the lines that start a second with a sound row."""
    header = draw(st.sampled_from(["time,symbol", "host,time,symbol,line,template"]))
    options = ["--by", "host"] * ("host" in header) + draw(st.sampled_from([[], ["--scores"]]))
    faults = draw(
        st.dictionaries(
            st.integers(1, 120).map(lambda at: 3 * at + 1), st.sampled_from(FAULTS), max_size=6
        )
    )
    lines, starts = [], []
    for row, symbol in enumerate(symbols(ROWS)):
        starts += [len(lines)] * (row % 3 == 0)
        for host in ["x", "y"] if "host" in header else [""]:
            cells = {"host": host, "time": stamp(row // 3), "symbol": symbol, "line": row + 1}
            cells["template"] = f"{symbol} <*>"
            cells |= {
                "trace": {"symbol": "", "template": "", "time": ""},
                "no time": {"time": ""},
                "late": {"time": stamp(row // 3 - 5)},
                "future": {"time": stamp(10**8 + row)},
                "soon": {"time": stamp(row // 3 + 300)},
                "gap": {"symbol": ""},
            }.get(faults.get(row), {})
            lines.append(",".join(str(cells[name]) for name in header.split(",")) + "\n")
    return header + "\n", options, lines, starts


def assert_alike(texts, whole, *options):
    expected = watched([whole], *options)
    assert expected.count("\n") > 1
    assert watched(texts, *options) == expected


def cuts(data, places):
    return sorted(data.draw(st.lists(st.sampled_from(places), min_size=1, max_size=2)))


@examples
@given(inputs(), st.data())
def test_a_log_that_grows_by_any_bytes(given_input, data):
    header, options, lines, _ = given_input
    whole = header + "".join(lines)
    ends = sorted([data.draw(st.integers(0, 90)), *cuts(data, range(len(whole)))])
    assert_alike([*(whole[:end] for end in ends), whole], whole, *options)


@examples
@given(inputs(), st.data())
def test_exports_that_overlap_or_just_meet(given_input, data):
    header, options, lines, starts = given_input
    ends = [*cuts(data, range(len(lines))), len(lines)]
    firsts = [0, *(data.draw(st.sampled_from([at for at in starts if at <= end])) for end in ends)]
    exports = [header + "".join(lines[first:end]) for first, end in zip(firsts, ends, strict=False)]
    assert_alike(exports, header + "".join(lines), *options)


@examples
@given(st.sampled_from([("lines", "\n"), ("words", " "), ("chars", "")]), st.data())
def test_plain_text_in_any_pieces(unit, data):
    name, end = unit
    tokens = [one + end for one in symbols(ROWS)] if end else list("aé€𝄞" * 100 + "!aé")
    tokens[101] = "\n"
    pieces = ["".join(tokens[a:b]) for a, b in pairwise([0, *cuts(data, range(ROWS)), ROWS])]
    assert_alike(pieces, "".join(tokens), "--tokens", name, "--scores")


def test_every_format_gives_the_same_alarms():
    table, parquet = log(symbols()), io.BytesIO()
    pyarrow.parquet.write_table(table, parquet)
    text = io.StringIO()
    writer = csv.DictWriter(text, table.column_names, delimiter=";")
    writer.writeheader()
    writer.writerows(table.to_pylist())
    records = "".join(json.dumps(row) + "\n" for row in table.to_pylist())
    found = {watched([one]) for one in (text.getvalue(), records, parquet.getvalue())}
    assert [told(one, "row", "start_time", "reason", "word", "line") for one in found] == [
        [
            (str(at), stamp(at // 3), "new", f'error{at} "<*>", done', str(at + 1))
            for at in (400, 700)
        ]
    ]


def test_a_symbol_beside_numbers_is_read_only_if_it_is_picked(tmp_path):
    table = pa.table({"symbol": symbols(), "price": noise(800, [300])})
    text = "symbol,price\n" + "".join(
        f"{row['symbol']},{row['price']}\n" for row in table.to_pylist()
    )
    pyarrow.parquet.write_table(table, tmp_path / "prices.parquet")
    for given_input in (text, (tmp_path / "prices.parquet").read_bytes()):
        assert told(watched([given_input]), "row", "reason") == [("300", "spike")]
        assert told(watched([given_input], "-c", "symbol"), "row") == [("400",), ("700",)]


def test_symbols_are_never_retyped():
    tokens = ["7", "NA", "007", "time", "1e3"]
    scores = watched(["symbol\n" + "\n".join(tokens * 20) + "\n"], "--scores")
    assert {word for (word,) in told(scores, "word")} <= {"", *tokens}
    assert len(told(scores, "start")) == 100


@pytest.mark.parametrize(("second_line", "rows"), [("(UTC),(code)", 1), (",ok", 2)])
def test_a_line_of_units_is_no_row_but_a_token_without_a_time_is(second_line, rows):
    scores = watched([f"time,symbol\n{second_line}\n{stamp(0)},a\n"], "--scores")
    assert len(told(scores, "start")) == rows


def test_times_may_be_plain_numbers_and_rows_of_separators_are_not_counted():
    lines = "".join(f"{row / 4},{one}\n" + ",\n" * (row == 9) for row, one in enumerate(symbols()))
    assert told(watched(["time,symbol\n" + lines]), "row", "start_time")[0] == ("400", "100.0")


@pytest.mark.parametrize(
    ("texts", "options", "complaint"),
    [
        (["symbol\na\n"], ["--counter"], "--counter is for numbers"),
        (["a\n"], ["--tokens", "lines", "--period", "5"], "--period is for numbers"),
        (["a\n"], ["--tokens", "lines", "--by", "host"], "has no columns"),
        (["start,end,symbol,recipe\n0,1,a,\n"], ["--tokens", "lines"], "Leave out --tokens"),
        (["symbol\na\nb\n", "load\n1\n2\n"], [], "the rows before it had tokens"),
        (["load\n1\n2\n", "symbol\na\nb\n"], [], "it has tokens"),
    ],
)
def test_what_does_not_suit_tokens_is_refused(texts, options, complaint, capsys):
    watched(texts, *options, fails=True)
    assert complaint in capsys.readouterr().err


def test_a_state_is_bound_to_its_unit_of_text(tmp_path):
    script = "echo a b | surprise watch --state s --tokens words; echo a | surprise watch --state s"
    assert "made with --tokens words, but this run is without" in sh(script, tmp_path).err


def test_bad_lines_get_a_warning_and_late_ones_do_not():
    lines = [f"{stamp(row // 3 - 2 * (row % 7 == 0))},{one}" for row, one in enumerate(symbols())]
    lines[200] = "noon,open"
    lines[300:300] = ["time,symbol", "a,b,c", 'a,"b']
    run = sh("surprise watch --to jsonl", stdin="\n".join(["time,symbol", *lines, ""]).encode())
    assert [json.loads(line)["row"] for line in run.out.splitlines()] == [400, 700]
    assert sorted(line.split(": ")[-2] for line in run.err.splitlines()) == [
        f"line {number}" for number in (202, 302, 303, 304)
    ]
