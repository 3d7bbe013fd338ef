"""Thousands of short series, and what is said about them."""

import pyarrow as pa
import pytest

from surprise_cli import stages, tables
from tests.running import sh
from tests.stages.test_batches import table_of

COUNT = 2100


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("short")
    traces = [list("abcab" if at != 7 else "a") for at in range(COUNT)]
    tables.write(table_of(traces), folder / "traces.csv")
    tables.write(table_of([list("xyz")]), folder / "other.csv")
    tree = stages.build_tree(table_of(traces[:30]))
    tables.write(tree.drop_columns("recipe"), folder / "damaged.csv")
    names = [f"s{row // 20}" for row in range(800)]
    tables.write(pa.table({"series": names, "value": range(800)}), folder / "values.csv")
    (folder / "short.csv").write_text("value\n1\n2\n")
    return folder


def test_a_failing_series_is_named_and_a_repeated_warning_counted(folder):
    run = sh("surprise tarzan -r other.csv traces.csv -l 2 --top 1 -j2", folder)
    assert (run.status, run.out.count(b"\n")) == (1, COUNT)
    *warnings, error, rest = run.err.splitlines()
    assert [line.split('"')[1] for line in warnings] == ["s0", "s1", "s2", "s3", "s4"]
    assert 'traces.csv, series "s7": it has no 2 tokens in a row' in error
    assert 'series "s5" and 2,094 more: none of its symbols' in rest
    assert sh("surprise tarzan -r other.csv traces.csv -l 2 --top 1 -j1", folder) == run


@pytest.mark.parametrize(
    "line",
    [
        "tarzan -r damaged.csv traces.csv",
        "detect -r short.csv values.csv",
        "discords -w 5 -r short.csv values.csv",
        "discretize --like short.csv values.csv",
    ],
)
def test_a_damaged_reference_is_reported_once(line, folder):
    run = sh(f"surprise {line}", folder)
    [said] = run.err.splitlines()
    assert run.status == 1
    assert 'series "s0" and ' in said and " more, the reference " in said
