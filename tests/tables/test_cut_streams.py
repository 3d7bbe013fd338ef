"""A stream of symbols that was cut is refused, wherever its writer can have stopped."""

import gzip
import io
import os
import select
import signal
import subprocess
from itertools import accumulate

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import stages, tables
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables.kinds import series
from surprise_cli.tables.output import unfinished, writing
from tests.running import ENVIRONMENT

NAMES = ["a", " b", "é", 'c,,,,,,,,"d"', "e\nf", "", "g" * 5000, *map(str, range(60))]


def symbols(names=NAMES):
    """Series of one to four rows, so that many rows end a series."""
    owners = [name for at, name in enumerate(names) for _ in range(1 + at % 4)]
    return pa.table({"series": owners, "symbol": ["xy"[at % 2] for at in range(len(owners))]})


@pytest.fixture(scope="module", params=["grammar", "tree", "log"])
def table(request, tmp_path_factory):
    if request.param == "log":
        log = tmp_path_factory.mktemp("log") / "a.log"
        log.write_text("".join(f"job k{at // 2} is done, at last\n" for at in range(150)))
        return stages.templates(tables.read_log(log), key=r"k\d+")
    return (stages.sequitur if request.param == "grammar" else stages.build_tree)(symbols())


def whole(table, to):
    writing.pour([table], stream := io.BytesIO(), to)
    return stream.getvalue()


def read(content, folder):
    (folder / "in").write_bytes(content)
    return tables.read(folder / "in")


@pytest.mark.parametrize("to", ["csv", "jsonl"])
def test_no_write_to_a_pipe_but_the_last_leaves_a_table(table, to, monkeypatch, tmp_path):
    writes = []
    monkeypatch.setattr(writing, "_LOT_TABLES", 7)
    monkeypatch.setattr(unfinished, "_write_all", lambda _, text: writes.append(text))
    with open(os.devnull, "wb") as stream:  # noqa: PTH123
        writing.pour(series.split(table), stream, to)
    *cut, last = accumulate(writes)
    assert last == whole(table, to) and len(cut) > 8
    assert max(map(len, writes)) <= select.PIPE_BUF
    for content in cut:
        for ending in (b"", b"\n"):  # awk ends the last line.
            with pytest.raises(DataError):
                read(content + ending, tmp_path)


@pytest.mark.parametrize("to", ["csv", "jsonl"])
def test_a_cut_within_the_last_row_is_refused(table, to, tmp_path):
    content = whole(table.slice(len(table) - 6), to)
    for end in range(content.rindex(b"\n", 0, -1) + 2, len(content) - 1):
        with pytest.raises(DataError, match="cut short"):
            read(content[:end], tmp_path)


@pytest.mark.parametrize("to", ["csv", "jsonl"])
def test_whole_series_and_the_last_line_end_may_be_dropped(to, tmp_path):
    lines = whole(stages.sequitur(symbols("pqst")), to).splitlines()
    kept = [line for line in lines if not line.startswith((b"t,", b'{"series":"t"'))]
    again = stages.sequitur(read(b"\n".join(kept), tmp_path))
    assert again["series"].to_pylist() == list("pqqsss")


@pytest.mark.parametrize("codec", [None, "gzip", "zstd", "bz2", "xz"])
@pytest.mark.parametrize("to", ["csv", "jsonl"])
def test_an_error_leaves_no_table(to, codec, monkeypatch, tmp_path):
    def failing():
        yield from series.split(stages.sequitur(symbols("pqs")))
        raise MemoryError

    monkeypatch.setattr(writing, "_LOT_TABLES", 1)
    with (tmp_path / "out").open("wb") as stream, pytest.raises(MemoryError):
        writing.pour(failing(), stream, to, codec)
    with pytest.raises(DataError, match="cut short"):
        tables.read(tmp_path / "out")


def test_no_compressed_write_but_the_last_ends_a_member(table, monkeypatch, tmp_path):
    class Stream(list):
        write = list.append

        def flush(self):
            pass

    monkeypatch.setattr(writing, "_LOT_TABLES", 30)
    writing.pour(series.split(table), writes := Stream(), "csv", "gzip")
    *cut, last = accumulate(writes)
    assert gzip.decompress(last) == whole(table, "csv")
    for content in cut:
        with pytest.raises(DataError):
            read(content, tmp_path)


def test_a_disk_that_fills_between_two_series_leaves_no_table(monkeypatch, tmp_path):
    def until_full(descriptor, text):
        os.write(descriptor, bytes(text).partition(b"s,0,")[0])
        if b"s,0," in bytes(text):
            raise OSError

    monkeypatch.setattr(unfinished, "_write_all", until_full)
    with (tmp_path / "out").open("wb") as stream, pytest.raises(OSError):
        writing.pour([stages.sequitur(symbols("pqs"))], stream, "csv")
    with pytest.raises(DataError, match="cut short"):
        tables.read(tmp_path / "out")


def test_a_signal_leaves_no_table(tmp_path):
    tables.write(symbols(list(map(str, range(20_000)))), tmp_path / "a.csv")
    with subprocess.Popen(
        ["surprise", "sequitur", "-j1", tmp_path / "a.csv"], env=ENVIRONMENT, stdout=subprocess.PIPE
    ) as process:
        start = process.stdout.read(1)
        process.send_signal(signal.SIGTERM)
        content = start + process.stdout.read()
    assert process.returncode == -signal.SIGTERM
    with pytest.raises(DataError, match="cut short"):
        read(content, tmp_path)


def test_detect_warns_of_a_cut_table_of_symbols():
    values = np.random.default_rng(0).normal(size=60)
    table = stages.discretize(tables.from_values(values), window=8)
    stages.detect(table)
    with pytest.warns(SurpriseWarning, match="cut short: it was made with 60 rows, and it has 40"):
        stages.detect(table.slice(0, 40))
    with pytest.warns(SurpriseWarning, match="cut short"):
        stages.detect(table, reference=table.slice(0, 40))
    with pytest.warns(SurpriseWarning, match="cut short"):
        stages.discretize(table.slice(0, 40), window=4)
