"""The formats that `-o` writes, and what becomes of the file or link that was there."""

import bz2
import csv
import lzma
import os
import subprocess
import zipfile

import openpyxl
import pyarrow as pa
import pytest
from openpyxl.utils.escape import unescape

from surprise_cli import stages, tables
from surprise_cli.errors import DataError
from surprise_cli.tables.output import workbook

VALUES = pa.table({"value": [1.5, -0.1 - 0.2, 1e-300]})
TEXTS = [
    "=1+1",
    "-2",
    "#N/A",
    "007",
    " a ",
    "<b>&amp;",
    "é😀",
    "a\nb",
    "\x1b[0m\r",
    "_x0041_x0042_",
]


def cells(path):
    return list(openpyxl.load_workbook(path).active.iter_rows(min_row=2))


@pytest.mark.parametrize("form", ["csv", "jsonl"])
@pytest.mark.parametrize(("ending", "library"), [("bz2", bz2), ("xz", lzma), ("XZ", lzma)])
def test_the_ending_picks_the_compression(form, ending, library, tmp_path):
    tables.write(VALUES, plain := tmp_path / f"a.{form}")
    tables.write(VALUES, packed := tmp_path / f"a.{form}.{ending}")
    assert library.decompress(packed.read_bytes()) == plain.read_bytes()
    assert tables.read(packed) == tables.read(plain)


@pytest.mark.parametrize("to", [None, "excel"])
def test_a_workbook_holds_text_as_text(to, tmp_path):
    tables.write(pa.table({"template": TEXTS}), tmp_path / "a.xlsx", to)
    found = [(cell.data_type, unescape(cell.value)) for (cell,) in cells(tmp_path / "a.xlsx")]
    assert found == [("s", text) for text in TEXTS]


def test_a_workbook_holds_numbers_exactly(tmp_path):
    numbers = {"a": [-0.1 - 0.2, float("nan"), float("-inf")], "b": [-3, None, 2**60]}
    tables.write(pa.table(numbers | {f"c{at}": [at] * 3 for at in range(30)}), tmp_path / "a.xlsx")
    rows = [[cell.value for cell in row] for row in cells(tmp_path / "a.xlsx")]
    assert [row[:2] for row in rows] == [[-0.1 - 0.2, -3], [None, None], ["-inf", str(2**60)]]
    assert rows[0][2:] == list(range(30))
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}


@pytest.mark.parametrize("rows", [0, None])
def test_a_workbook_of_findings_reads_back(rows, tmp_path):
    found = stages.detect(tables.from_values([1.0, 2.0] * 30 + [50.0] + [1.0, 2.0] * 30))[:rows]
    tables.write(found, tmp_path / "a.xlsx")
    tables.write(found, tmp_path / "a.csv")
    assert tables.read(tmp_path / "a.xlsx") == tables.read(tmp_path / "a.csv")


def test_a_workbook_of_a_tree_reads_back(tmp_path):
    tree = stages.build_tree(pa.table({"series": ["# 1"] * 20, "symbol": TEXTS * 2}))
    tables.write(tree, tmp_path / "a.xlsx")
    read = tables.read(tmp_path / "a.xlsx")
    assert read["symbol"].to_pylist() == TEXTS * 2
    assert stages.words(read) == stages.words(tree)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (
            pa.table({"value": pa.nulls(workbook.ROWS, pa.float64())}),
            "more rows than the 1,048,576",
        ),
        (pa.table({"word": ["😀" * 16_384]}), "32,767 characters"),
    ],
)
def test_what_no_sheet_holds_is_refused(table, cause, tmp_path):
    with pytest.raises(DataError, match=cause):
        tables.write(table, tmp_path / "a.xlsx")
    assert not list(tmp_path.iterdir())


def test_excel_gets_negative_numbers_as_numbers(tmp_path):
    numbers, others = ["-2", "-0.5", "-1,5", "-.5", "-1e-3"], ["-", "-2+3", "-e1", "-1\n=2"]
    tables.write(pa.table({"time": numbers + others}), tmp_path / "a.csv", "excel")
    with (tmp_path / "a.csv").open(newline="") as file:
        assert [cell for (cell,) in csv.reader(file)][1:] == numbers + [f"'{o}" for o in others]


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_a_file_keeps_its_owner_and_group(tmp_path):
    (path := tmp_path / "a.csv").touch(0o640)
    os.chown(path, 1234, 5678)
    tables.write(VALUES, path)
    assert (path.stat().st_uid, path.stat().st_gid, path.stat().st_mode) == (1234, 5678, 0o100640)


def test_a_file_is_written_though_its_owner_cannot_be_kept(tmp_path, monkeypatch):
    (path := tmp_path / "a.csv").touch(0o640)
    monkeypatch.setattr(os, "chown", lambda *_: os.close(-1))
    tables.write(VALUES, path)
    assert (path.stat().st_mode, path.read_text()[:5]) == (0o100640, "value")


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/../dev//stdout", "/dev/fd/1"])
def test_a_link_to_stdout_is_stdout(name, tmp_path, capfd):
    (tmp_path / "first").symlink_to(name)
    (tmp_path / "second").symlink_to("first")
    os.write(1, b"before\n")
    tables.write(VALUES[:1], tmp_path / "second")
    assert capfd.readouterr().out == "before\nvalue\n1.5\n"


@pytest.mark.skipif(not os.access("/proc/self/fd", os.R_OK), reason="no /proc")
def test_the_output_of_another_process_is_added_to(tmp_path):
    (log := tmp_path / "log").write_text("before\n")
    with log.open("a") as file, subprocess.Popen("cat", stdin=subprocess.PIPE, stdout=file) as cat:
        tables.write(VALUES[:1], f"/proc/{cat.pid}/fd/1")
    assert log.read_text() == "before\nvalue\n1.5\n"
