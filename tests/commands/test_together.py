"""Features that must still work when they are combined."""

import pyarrow as pa
import pytest

from surprise_cli import stages, tables
from surprise_cli.report import SurpriseWarning
from tests.running import SAMPLES, sh


def test_resample_writes_numbers_that_agree_with_a_reference_in_any_prefix():
    lines = "time,size\n2026-01-01 00:00,900 KB\n2026-01-01 01:00,2 GB\n2026-01-01 02:00,5 KB\n"
    done = sh("surprise resample --every 1h", stdin=lines.encode())
    assert done.column("value", float) == [9e5, 2e9, 5e3] and not done.err


def test_resample_warns_of_a_log_that_was_cut():
    log = stages.templates(tables.read_log(SAMPLES / "app.log"))
    with pytest.warns(SurpriseWarning, match="cut short"):
        stages.resample(log.slice(0, 500), every="10m", partial="drop")


def test_templates_that_were_stored_in_a_workbook_are_used_again(tmp_path):
    known = tmp_path / "known.xlsx"
    tables.write(stages.templates(["hello bob"], summary=True), known)
    done = sh(f"surprise templates --like {known}", stdin=b"hello bob\n")
    assert done.column("template") == ["hello bob"]


def test_watch_learns_from_all_traces_if_the_one_of_the_same_name_is_short():
    def traces(words):
        names = [f"t{at}" for at, word in enumerate(words) for _ in word]
        return pa.table({"series": names, "symbol": list("".join(words))})

    found = stages.watch(traces(["abcd", "acd"]), reference=traces(["abcd"] * 200)).to_pylist()
    assert [(one["series"], one["reason"]) for one in found] == [("t1", "missing")]
