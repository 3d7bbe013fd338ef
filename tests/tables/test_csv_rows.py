"""The kernels for CSV give what Arrow gives, and leave to it what they are not sure of."""

import os
import threading
import warnings
from unittest.mock import patch

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import cores, stages, tables
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.content import sources
from surprise_cli.tables.formats import plain_rows
from surprise_cli.tables.kinds import rules
from surprise_cli.tables.output import csv_text
from tests.naive import csv_rows as naive

RANDOM = np.random.default_rng(0)
POWERS = np.array([*2.0 ** np.arange(-1074, 1024), *(float(f"1e{at}") for at in range(-323, 309))])
DOUBLES = {
    "any bits": RANDOM.integers(0, 2**64, 20_000, np.uint64).view(np.float64),
    "powers": np.concatenate([POWERS, np.nextafter(POWERS, 0), np.nextafter(POWERS, np.inf)]),
    "subnormal": np.arange(2000).view(np.float64),
    "ties": RANDOM.integers(0, 2**53, 5000) / 2.0 ** RANDOM.integers(0, 12, 5000),
    "special": np.array([0.0, -0.0, np.inf, -np.inf, np.nan, 1e23, 2.0**53, np.finfo(float).max]),
    "short": RANDOM.integers(-(10**6), 10**6, 5000) / 10.0 ** RANDOM.integers(0, 14, 5000),
    "long": RANDOM.normal(size=5000) * 10.0 ** RANDOM.integers(-12, 12, 5000),
}
CELLS = {
    pa.int64(): st.integers(-(2**63), 2**63 - 1),
    pa.int32(): st.integers(-(2**31), 2**31 - 1),
    pa.float64(): st.floats(),
    pa.bool_(): st.booleans(),
    pa.string(): st.text('aé ,"\r\n', max_size=20),
    columns.CODED: st.sampled_from(["", "a", "b,c", "long " * 9]),
}
# Cells that have to be read as Arrow reads them, or else be left to it.
ODD = [
    *("", " ", "1 ", " 1", "+1", "-", "-0", "007", "0x10", "1.", ".5", "1.5", "1..5", "1e5", "1E5"),
    *("1e", "1e+", "1e+-5", "1e-5", "1e999", "1e-999", "0e999", "1e200", "nan", "-inf", "NA", "é"),
    *("9" * 18, "9" * 19, "9" * 20, "0." + "0" * 30 + "1", "0." + "3" * 30, "9007199254740993"),
    *('"1"', '"', "1,2", "\n", "\n\n", "\r", "1\r", "\n# a note", "\ufeff1", "1:2", "x" * 300),
    *("\0", "\udce9", "\x1a", "\n,,,,,,", "\n(20 rows)"),
]
RULE_CELLS = ["1:2", "12:30 4:5", "1:2 ", "1:2:3", "9999999999:2", "99999999999:2", "1:é", "1:2\n"]


def printed(table, excel=False):
    return b"".join(csv_text.rows(table, excel))


@pytest.mark.parametrize("sort", DOUBLES)
def test_doubles_are_spelled_as_arrow_spells_them(sort):
    table = pa.table({"value": DOUBLES[sort]})
    assert printed(table) == naive.lines(table)


@settings(max_examples=40)
@given(st.data(), st.lists(st.sampled_from(list(CELLS)), min_size=1, max_size=4))
def test_lines_are_those_of_the_naive_writer(data, kinds):
    def chunk(kind, rows):
        cells = st.lists(st.none() | CELLS[kind], min_size=rows, max_size=rows)
        return pa.array(data.draw(cells), kind)

    own = [pa.chunked_array([chunk(kind, 9), chunk(kind, 3)]) for kind in kinds]
    table = pa.table(own, list("abcd")[: len(own)]).slice(data.draw(st.integers(0, 11)))
    with patch.object(csv_text, "_BATCH", data.draw(st.integers(1, 12))):
        assert printed(table) == naive.lines(table)


def test_the_longest_numbers_fit():
    table = pa.table({"a": [-1.2345678901234567e-6] * 99, "b": [-1.2345678901234567e-300] * 99})
    assert printed(table, excel=True) == naive.lines(table, "\r\n")


def numbers_read(text, kind):
    with patch.object(plain_rows, "_PIECE", min(len(text), 4096)):
        found = plain_rows.read(bytearray(text), 0, len(text), ",", [kind])
    return found and found[0].to_numpy()


@pytest.mark.parametrize("sort", ["short", "long"])
def test_usual_doubles_take_the_quick_way_back(sort):
    text = printed(pa.table({"value": DOUBLES[sort]})).rstrip()
    assert numbers_read(text, pa.float64()).tobytes() == DOUBLES[sort].tobytes()


@settings(max_examples=150)
@given(
    st.builds(
        "{}{}.{}e{}".format,
        st.sampled_from(["", "-"]),
        st.integers(0, 10**10),
        st.text("0123456789", min_size=1, max_size=12),
        st.integers(-340, 320),
    )
    | st.floats().map(repr)
    | st.integers(2**53, 2**55).map(str)
)
def test_a_double_is_the_nearest_or_is_left_to_arrow(cell):
    found = numbers_read(cell.encode(), pa.float64())
    assert found is None or found.tobytes() == np.float64(cell).tobytes()


def outcome(path):
    """The table or the error, and the warnings."""
    with warnings.catch_warnings(record=True) as heard, cores.limit(1):
        warnings.simplefilter("always")
        try:
            table = tables.read(path)
            result = table.schema, repr(table.to_pydict())
        except DataError as error:
            result = str(error)
    return result, [str(one.message) for one in heard]


@pytest.fixture(scope="module")
def texts():
    times = [f"2024-01-01 00:00:{at:02}" for at in range(20)]
    series = pa.table({"time": times, "value": np.sin(np.arange(20))})
    grammar = stages.sequitur(stages.discretize(series, window=4, paa=2, alphabet=2))
    own = [series.select(["value"]), series, grammar, stages.density(grammar)]
    return [(csv_text.header(one.column_names, False) + printed(one)).decode() for one in own]


def test_plain_files_take_the_quick_way(texts, tmp_path):
    for text in texts:
        (tmp_path / "a.csv").write_text(text)
        expected = outcome(tmp_path / "a.csv")
        with patch.object(plain_rows, "_PIECE", 250), patch("pyarrow.csv.read_csv", None):
            assert outcome(tmp_path / "a.csv") == expected


@settings(max_examples=100)
@given(data=st.data())
def test_an_edited_file_is_read_as_without_the_quick_way(texts, tmp_path_factory, data):
    rows = [line.split(",") for line in data.draw(st.sampled_from(texts)).splitlines()]
    row = rows[data.draw(st.integers(1, len(rows) - 1))]
    row[data.draw(st.integers(0, len(row) - 1))] = data.draw(st.sampled_from(ODD))
    text = "\n".join(map(",".join, rows)) + data.draw(st.sampled_from(["\n", "\n", "", "\n\n"]))
    path = tmp_path_factory.getbasetemp() / "edited.csv"
    text = text[: len(text) - data.draw(st.sampled_from([0, 0, 0, 2, 9]))]
    path.write_bytes(text.encode(errors="surrogateescape"))
    expected = outcome(path)
    with patch.object(plain_rows, "_PIECE", 250):
        assert outcome(path) == expected
    assert piped(path) == expected


def piped(path):
    """As `outcome`, for the same bytes through a pipe of the same name."""
    content = path.read_bytes()
    path.unlink()
    os.mkfifo(path)
    (writer := threading.Thread(target=path.write_bytes, args=(content,))).start()
    with patch.object(plain_rows, "_PIECE", 100), patch.object(sources, "_PIECE", 250):
        found = outcome(path)
    writer.join()
    path.unlink()
    return found


@pytest.mark.parametrize("before", ["", "# a note\n\n", "Boiler 7\n"])
@pytest.mark.parametrize("empty_row", ["", ",\n", "\n"])
def test_the_quick_way_names_the_line_of_a_wrong_cell(before, empty_row, tmp_path):
    rows = "".join(f"{at},{at % 7}.5\n" for at in range(40))
    text = f"{before}time,value\n{rows}{empty_row}40,12..5\n41,1\n"
    (tmp_path / "a.csv").write_text(text)
    with patch.object(plain_rows, "_PIECE", 100):
        error, _ = outcome(tmp_path / "a.csv")
    assert f"line {len(text.splitlines()) - 1}, " in error


def test_our_tables_are_parsed_as_they_arrive(texts, tmp_path):
    for text in texts[2:]:
        (tmp_path / "a.csv").write_text(text)
        expected = outcome(tmp_path / "a.csv")
        with patch("surprise_cli.tables.reading.open_sheet", None):
            assert piped(tmp_path / "a.csv") == expected


@pytest.mark.parametrize("size", [1, 4096, 5000, 15_000, 15_001])
def test_a_pipe_is_read_whole_however_it_is_cut(size, monkeypatch, tmp_path):
    monkeypatch.setattr(sources, "_PIECE", 5000)
    content = RANDOM.integers(48, 58, size, np.uint8).tobytes()
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=(content,)).start()
    assert sources.load(pipe) == content


@given(st.lists(st.none() | st.sampled_from(RULE_CELLS) | st.text("01: ", max_size=8), max_size=6))
def test_rule_cells_are_parsed_as_by_the_naive_parser(cells):
    column = pa.array(["9:9", *cells], pa.string())
    column = pa.chunked_array([column[1:3], column[3:]])
    expected = naive.rule_labels(cells)
    if isinstance(expected, int):
        with pytest.raises(DataError, match=f"row {expected}, "):
            rules._parse(column)
    else:
        assert rules._parse(column).T.tolist() == expected


def test_results_ahead_keep_their_order():
    with cores.limit(3):
        assert list(cores.ahead(abs, range(0, -20, -1))) == list(range(20))
