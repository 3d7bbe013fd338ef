"""`watch` on files: what it reads and writes, and what it refuses."""

import gzip
import json
import os

import pyarrow.csv
import pyarrow.parquet
import pytest

from surprise_cli.commands.watch import watch as command
from surprise_cli.errors import SurpriseError
from tests.running import sh
from tests.watched import lines, noise, stamp, text


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "early.csv").write_text(text(lines()[:400]))
    (tmp_path / "all.csv").write_text(text(lines()))
    a, b = noise(320, [310]), noise(320, [300], 1)
    two = [f"{stamp(row)},{stamp(row)},x,{a[row]},{b[row]}\n" for row in range(320)]
    (tmp_path / "two.csv").write_text("time,seen,host,a,b\n" + "".join(two))
    return tmp_path


def watch(arguments):
    """Within this process, which is quicker where only the files or the error matter."""
    return command.main(arguments.split(), standalone_mode=False)


def test_rotated_files_of_any_format_are_one_stream(folder):
    (folder / "1.gz").write_bytes(gzip.compress(text(lines()[:310]).encode()))
    (folder / "2.csv").write_text(text(lines()[305:450]))
    pyarrow.parquet.write_table(pyarrow.csv.read_csv("all.csv")[440:520], "3.parquet")
    run = sh("surprise watch --fail-if-found 1.gz 2.csv 3.parquet all.csv", folder)
    assert (run.status, run.err, run.column("row", int)) == (3, "", [300, 500])


def test_several_columns_are_a_series_each_or_one_wide_series(folder):
    each = sh("surprise watch two.csv --by host -c a -c b", folder)
    assert [(row["series"], row["row"]) for row in each.rows] == [("b:x", "300"), ("a:x", "310")]
    wide = sh("surprise watch two.csv --to jsonl", folder).out.splitlines()
    assert json.loads(wide[0])["columns"] == "b"


def test_bad_lines_get_few_warnings_and_do_not_stop_it(folder):
    spoiled = lines()
    spoiled[400:400] = ["nonsense\n", "time,load\n", *[spoiled[399]] * 500, spoiled[10]]
    run = sh("surprise watch", folder, text(spoiled).encode())
    assert (run.status, run.column("start_time")) == (0, [stamp(300), stamp(500)])
    assert "is repeated" in run.err and "is earlier than" in run.err
    assert run.err.count("\n") < 10


def test_a_file_that_comes_after_a_newer_one_is_not_skipped_in_silence(folder):
    (folder / "late.csv").write_text(text(lines()[400:]))
    said = sh("surprise watch late.csv early.csv", folder).err
    assert "early.csv: all its rows are skipped" in said and "oldest first" in said


def test_old_rows_after_a_state_are_counted_only_by_verbose(folder):
    watch("early.csv --state state -o out.csv")
    assert sh("surprise watch early.csv --state state", folder).err == ""
    said = sh("surprise watch -v all.csv --state state", folder).err
    assert "all.csv: rows that were seen before: 400 of 600." in said


def test_several_series_without_by_get_the_remedy(folder):
    table = "host,time,load\n" + "".join(f"{host},{line}" for line in lines() for host in "xy")
    assert "name their column with --by" in sh("surprise watch", folder, table.encode()).err


def test_verbose_says_when_it_is_learning(folder):
    said = sh("surprise watch -v two.csv --by host", folder).err
    assert said.index('"x": it is still learning') < said.index('"x": it has finished learning')
    assert "watched: 1; still learning: 0" in said


def test_evaluate_and_plot_take_an_alarm_as_its_row(folder):
    (folder / "labels.csv").write_text("start,end\n300,301\n400,410\n")
    watch("all.csv -o alarms.csv")
    total = sh("surprise evaluate alarms.csv --labels labels.csv", folder).rows[-1]
    assert (total["alarm_precision"], total["alarm_recall"]) == ("0.5", "0.5")
    assert b"2 alarms" in sh("surprise plot all.csv --findings alarms.csv", folder).out


def test_no_rows_are_an_error_only_without_a_state(folder):
    for content in ("", "time,load\n"):
        (folder / "none.csv").write_text(content)
        assert not watch("none.csv --state state -o out.csv")
        with pytest.raises(SurpriseError, match=r"none.csv: it (is empty|has no rows)"):
            watch("none.csv -o other.csv")
    watch("all.csv --state state -o out.csv")
    assert (folder / "out.csv").read_text().count("\n") == 3


def test_a_pipe_without_times_has_its_unended_line_read(folder):
    numbers = "\n".join(map(str, noise(301, [300])))
    assert sh("surprise watch --state state", folder, numbers.encode()).column("row") == ["300"]


def test_a_run_without_new_rows_does_not_rewrite_the_state(folder):
    watch("all.csv --state state -o out.csv")
    os.link("state", "before")
    watch("early.csv all.csv --state state -o out.csv --threshold 2")
    assert (folder / "state").samefile("before")


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ("--by host", "made without --by, but this run is with --by host"),
        ("--time seen", "with --time seen"),
        ("-c a", "made with --column a --column b, but this run is with --column a\\."),
        ("-c a -c b --jointly", "with --jointly"),
        ("--direction up", "made with --direction both, but this run is with --direction up"),
        ("--period 1h", "with --period 1h"),
        ("--counter", "made without --counter, but this run is with --counter"),
        ("--timezone UTC", "with --timezone UTC"),
    ],
)
def test_options_that_disagree_with_the_state_are_refused(folder, options, complaint):
    columns = "-c a -c b"
    watch(f"two.csv --state state -o out.csv {columns}")
    before = (folder / "state").read_bytes()
    with pytest.raises(SurpriseError, match=complaint):
        watch(f"two.csv --state state -o out.csv {options} {columns * ('-c ' not in options)}")
    assert (folder / "state").read_bytes() == before


@pytest.mark.parametrize(
    ("first", "then", "complaint"),
    [
        (text(lines()), "time,other\n2027-01-01 00:00,1\n", '"load"'),
        (text(lines()), "load\n1\n2\n", 'no times, but the rows before it had .* times in "time"'),
        ("load\n1\n2\n", text(lines()), 'times in "time", but the rows before it had .* no times'),
    ],
    ids=["other values", "times lost", "times gained"],
)
def test_other_columns_than_the_states_are_refused(folder, first, then, complaint):
    (folder / "in.csv").write_text(first)
    watch("in.csv --state state -o out.csv")
    before = (folder / "state").read_bytes()
    (folder / "in.csv").write_text(then)
    with pytest.raises(SurpriseError, match=f"in.csv.*{complaint}"):
        watch("in.csv --state state -o out.csv")
    assert (folder / "state").read_bytes() == before


def test_a_damaged_state_is_refused_and_left_alone(folder):
    watch("early.csv --state state -o out.csv")
    whole = (folder / "state").read_bytes()
    pyarrow.parquet.write_table(pyarrow.csv.read_csv("all.csv"), "table")
    for content in (whole[:-1], whole[:100], b"", b"text", (folder / "table").read_bytes()):
        (folder / "state").write_bytes(content)
        with pytest.raises(SurpriseError, match=r"^state: .*(damaged|empty)"):
            watch("all.csv --state state -o out.csv")
        assert (folder / "state").read_bytes() == content


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--state absent/state -o out.csv", "cannot write it"),
        ("--state . -o out.csv", "regular file"),
        ("--state all.csv", "different files"),
        ("--state state -o early.csv", "cannot append to it"),
        ("-o out.parquet", "cannot write Parquet"),
        ("--scores --fail-if-found", "needs alarms"),
    ],
)
def test_what_cannot_work_fails_before_any_row(folder, arguments, complaint):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(SurpriseError, match=complaint):
        watch(f"all.csv {arguments}")
    assert {path: path.read_bytes() for path in folder.iterdir() if path.stat().st_size} == before


def test_what_was_read_before_a_missing_file_is_not_reported_again(folder):
    with pytest.raises(SurpriseError, match=r"absent\.csv: cannot read it"):
        watch("early.csv absent.csv --state state -o out.jsonl")
    watch("all.csv --state state -o out.jsonl")
    written = (folder / "out.jsonl").read_text().splitlines()
    assert [json.loads(line)["row"] for line in written] == [300, 500]


@pytest.mark.skipif(not os.access("/dev/full", os.W_OK), reason="needs /dev/full")
def test_an_alarm_that_meets_a_full_disk_is_not_lost(folder):
    run = sh("surprise watch all.csv --state state --to jsonl > /dev/full", folder)
    assert (run.status, "no space left" in run.err) == (1, True)
    assert not (folder / "state").exists()
