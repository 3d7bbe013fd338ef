"""Each recipe does what its page promises. The text that runs is taken from the page."""

import csv
import os
import re
import shutil
import time

import pytest

from docs.paste import EXAMPLE
from tests.public_data import ROOT
from tests.running import SAMPLES, sh

BLOCKS = [example["code"] for example in EXAMPLE.finditer((ROOT / "docs/recipes.md").read_text())]
HEADER, *ROWS = (SAMPLES / "load.csv").read_text().splitlines(keepends=True)
DAYS = [ROWS[start : start + 96] for start in range(0, len(ROWS), 96)]
OUTAGE = 37
# No recipe learns from these: normal.csv ends with day 27.
UNSEEN_NORMAL_DAYS = [day for day in range(28, len(DAYS)) if day != OUTAGE]
# The words by which each daily job is known on the page, and what its mail says of the outage.
DAILY_JOBS = {
    "table": ("surprise detect", "2026-04-08 15:00,2026-04-08 19:45"),
    "chart": ("surprise plot", "#1  rows 60..80  2026-04-08 15:00"),
    "tree": ("--like normal.parquet today.csv", ",ddd,"),
}


def recipe(words):
    """The first block that has these words."""
    return next(block for block in BLOCKS if words in block)


def mail(script, folder):
    """What cron would send: all that the script prints in /bin/sh, off a terminal."""
    (folder / "job").write_text(script)
    return sh("/bin/sh job 2>&1", cwd=folder).out.decode()


def write(path, rows):
    path.write_text(HEADER + "".join(rows))


def with_values(rows, value, start, stop):
    changed = [f"{row.partition(',')[0]},{value}\n" for row in rows[start:stop]]
    return rows[:start] + changed + rows[stop:]


def is_an_error(text):
    """It names the command that failed, ends with a status other than 3, and has no finding."""
    return re.fullmatch(r"(surprise [a-z]+: .*\n)+status [12]\n", text)


def learn(folder):
    """Run the steps that come before the job with the stored tree."""
    first, job = (BLOCKS.index(recipe(words)) for words in ("build-tree", DAILY_JOBS["tree"][0]))
    mail("".join(BLOCKS[first:job]), folder)


@pytest.fixture(scope="module")
def learnt(tmp_path_factory):
    """The tree and its threshold, made where there is nothing but normal data."""
    folder = tmp_path_factory.mktemp("learnt")
    shutil.copy(SAMPLES / "normal.csv", folder)
    learn(folder)
    return folder


@pytest.fixture
def folder(learnt, tmp_path):
    return shutil.copytree(learnt, tmp_path / "job")


@pytest.mark.parametrize("name", DAILY_JOBS)
def test_a_daily_job_mails_the_outage_and_never_mails_it_again(name, folder):
    words, finding = DAILY_JOBS[name]
    today = folder / "today.csv"
    write(today, DAYS[OUTAGE])
    sent = mail(recipe(words), folder)
    assert finding in sent and sent.endswith("status 3\n") and sent.isascii()

    # The files of the outage are still there when a run fails, though today.csv could be drawn.
    write(today, DAYS[OUTAGE + 1])
    references = {path: path.read_bytes() for path in folder.glob("normal.*")}
    for path in references:
        path.unlink()
    assert is_an_error(mail(recipe(words), folder))
    for path, content in references.items():
        path.write_bytes(content)

    write(today, with_values(DAYS[OUTAGE + 1], "12..5", 30, 31))
    assert is_an_error(mail(recipe(words), folder))

    write(today, DAYS[OUTAGE + 1])
    assert mail(recipe(words), folder) == ""


@pytest.mark.parametrize("name", DAILY_JOBS)
def test_a_day_with_a_hole_in_its_data_is_not_quiet(name, folder):
    write(folder / "today.csv", with_values(DAYS[OUTAGE], "", 60, 80))
    assert "20 missing values" in mail(recipe(DAILY_JOBS[name][0]), folder)


def test_the_stored_tree_is_silent_on_all_normal_days_that_it_has_not_seen(folder):
    """Each day is a series of one file, which is scored as it would be alone, in one run."""
    rows = [f"day{day},{row}" for day in UNSEEN_NORMAL_DAYS for row in DAYS[day]]
    (folder / "today.csv").write_text(f"series,{HEADER}{''.join(rows)}")
    assert mail(recipe(DAILY_JOBS["tree"][0]), folder) == ""


def test_a_failure_in_the_first_stage_of_the_tree_job_is_no_finding(folder):
    rows = [f"whole,{row}" for row in DAYS[OUTAGE]] + [f"short,{row}" for row in DAYS[0][:2]]
    (folder / "today.csv").write_text(f"series,{HEADER}{''.join(rows)}")
    assert is_an_error(mail(recipe(DAILY_JOBS["tree"][0]), folder))


def test_the_threshold_of_the_stored_tree_follows_the_normal_data(folder):
    """Where such an outage is among the normal days, it raises no alarm."""
    write(folder / "today.csv", DAYS[OUTAGE])
    write(folder / "normal.csv", with_values(ROWS[: 28 * 96], 38, 25 * 96 + 60, 25 * 96 + 80))
    learn(folder)
    assert mail(recipe(DAILY_JOBS["tree"][0]), folder) == ""


def test_the_watch_job_mails_an_incident_once_and_an_error_as_such(tmp_path):
    job, load = recipe("surprise watch"), tmp_path / "load.csv"
    write(load, ROWS[: OUTAGE * 96])
    assert mail(job, tmp_path) == ""
    write(load, ROWS[: (OUTAGE + 1) * 96])
    sent = mail(job, tmp_path)
    assert "2026-04-08 15:00" in sent and sent.endswith("status 3\n")
    write(load, ROWS)
    assert mail(job, tmp_path) == ""
    load.unlink()
    assert is_an_error(mail(job, tmp_path))


def test_the_daily_check_tells_of_a_stale_or_broken_file(tmp_path):
    job, load = recipe("-mmin"), tmp_path / "load.csv"
    write(load, DAYS[OUTAGE])
    assert mail(job, tmp_path) == ""
    os.utime(load, (time.time() - 25 * 3600,) * 2)
    assert mail(job, tmp_path) == "load.csv has not changed for a day\n"
    write(load, with_values(DAYS[0], "", 60, 80))
    assert "20 missing values" in mail(job, tmp_path)
    write(load, with_values(DAYS[0], "oops", 60, 61))
    assert is_an_error(mail(job, tmp_path))


def make(target, folder):
    (folder / "Makefile").write_text(recipe(".DELETE_ON_ERROR"))
    return sh(f"env -u MAKEFLAGS -u MAKELEVEL make {target}", cwd=folder)


def test_make_finds_the_odd_beat_and_repeats_nothing(tmp_path):
    shutil.copy(SAMPLES / "ecg.csv", tmp_path)
    assert make("ecg.found.csv", tmp_path).status == 0
    first = next(csv.DictReader((tmp_path / "ecg.found.csv").read_text().splitlines()))
    assert int(first["start"]) < 2950 < int(first["end"])
    assert b"surprise" not in make("ecg.grammar.parquet ecg.found.csv", tmp_path).out


def test_make_keeps_no_result_in_which_a_series_failed(tmp_path):
    _, *values = (SAMPLES / "ecg.csv").read_text().splitlines()
    rows = ["series,value", *(f"good,{value}" for value in values), *["blank,"] * 200]
    (tmp_path / "two.csv").write_text("\n".join(rows))
    run = make("two.found.csv", tmp_path)
    assert run.status != 0 and 'series "blank"' in run.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["Makefile", "two.csv"]
