"""What `--to jsonl` writes is valid JSON, and serves the next stage as CSV does."""

import gzip
import io
import json
import math

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli import tables
from surprise_cli.escapes import harmless
from surprise_cli.tables.output import writing
from tests.running import sh


def written(table):
    stream = io.BytesIO()
    writing.pour([table], stream, "jsonl")
    return stream.getvalue().decode()


def parsed(text):
    return [json.loads(line, parse_constant=pytest.fail) for line in text.splitlines()]


@given(st.lists(st.none() | st.text(), min_size=1), st.text(), st.booleans())
def test_any_text_reads_back_and_cannot_act_on_a_terminal(cells, name, is_coded):
    column = pa.array(["before", *cells], pa.string())
    text = written(pa.table({name: column.dictionary_encode() if is_coded else column}).slice(1))
    assert parsed(text) == [{name: cell or None} for cell in cells]
    assert harmless(text) == text


@given(st.lists(st.tuples(st.none() | st.floats(), st.integers(-(2**63), 2**63 - 1)), min_size=1))
def test_numbers_read_back_exactly_and_the_rest_is_null(rows):
    values, counts = zip(*rows, strict=True)
    found = parsed(written(pa.table({"x": pa.array(values, pa.float64()), "n": counts})))
    assert [row["n"] for row in found] == list(counts)
    assert [None if row["x"] is None else float(row["x"]) for row in found] == [
        value if value is not None and math.isfinite(value) else None for value in values
    ]


def test_truth_values_times_and_columns_of_nothing():
    table = pa.table({"a": [True], "b": pa.array([0], pa.timestamp("s")), "c": pa.nulls(1)})
    assert written(table) == '{"a":true,"b":"1970-01-01 00:00:00","c":null}\n'


@pytest.mark.parametrize("name", ["a.jsonl", "a.NDJSON", "a.jsonl.gz", "a.ndjson.zst"])
def test_the_ending_picks_it(name, tmp_path):
    table = pa.table({"value": [1.5, None, 2]})
    tables.write(table, tmp_path / name)
    with pa.input_stream(tmp_path / name) as stream:
        assert stream.read() == b'{"value":1.5}\n{"value":null}\n{"value":2}\n'
    with pytest.warns(match="missing"):
        assert tables.read(tmp_path / name) == table


@pytest.mark.parametrize(
    "line",
    [
        "surprise discretize load.csv today.csv {0} | surprise sequitur {0} | surprise rra",
        "surprise discretize today.csv {0} | surprise build-tree {0} | surprise words -l 3",
        "printf '%s\\n' 1 01 1.0 null 1 01 1.0 null | surprise sequitur --tokens lines {0} | surprise rules",
        "echo a b a b | surprise sequitur --tokens words {0} | surprise build-tree --tokens words",
        "surprise detect ecg.csv load.csv {0} | surprise evaluate --labels labels.csv",
        "surprise detect load.csv --scores {0} | surprise evaluate --labels labels.csv --series load.csv",
        "surprise detect pump.csv {0} | surprise plot pump.csv --findings -",
    ],
)
def test_it_feeds_the_next_stage_as_csv_does(line):
    by_csv, by_json = sh(line.format("")), sh(line.format("--to jsonl"))
    assert by_csv.status == by_json.status == 0, by_json.err
    assert by_json.out == by_csv.out


def test_no_findings_are_no_bytes_and_only_a_file_named_as_json_lines_may_be_empty(tmp_path):
    path = tmp_path / "none.jsonl.gz"
    judge = "surprise evaluate --labels labels.csv"
    from_file = sh(f"surprise detect load.csv --threshold 99 -o {path} && {judge} {path}")
    assert gzip.decompress(path.read_bytes()) == b""
    assert from_file.column("findings", int)[-1] == 0 and "it is empty" not in from_file.err
    assert sh(f"surprise plot load.csv --findings {path}").status == 0
    (tmp_path / "none.csv").touch()
    for line in (
        judge,
        f"{judge} {tmp_path / 'none.csv'}",
        "surprise plot load.csv --findings -",
        "surprise plot",
        "surprise sequitur",
    ):
        run = sh(line)
        assert (run.status, "it is empty" in run.err) == (1, True), line
