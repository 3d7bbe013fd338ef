"""`watch` as a process that stays: pipes, signals, the lock, and the recipes of its guide."""

import json
import os
import pty
import re
import select
import shlex
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import pytest

from tests.public_data import ROOT
from tests.running import ENVIRONMENT, SAMPLES, sh
from tests.watched import lines, stamp, text

EARLY, ALL = text(lines()[:301]).encode(), text(lines()).encode()
WATCH = "surprise watch --state state --to jsonl"


@pytest.fixture
def start(tmp_path):
    """Starts a command in a process group of its own, which ends with the test."""

    def end(process):
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

    def started(command, stdout=subprocess.PIPE):
        process = subprocess.Popen(
            shlex.split(command),
            cwd=tmp_path,
            env=ENVIRONMENT,
            stdin=subprocess.PIPE,
            stdout=stdout,
            bufsize=0,
            start_new_session=True,
        )
        stack.enter_context(process)
        stack.callback(end, process)
        return process

    with ExitStack() as stack:
        yield started


def eventually(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def line_from(stream):
    assert select.select([stream], [], [], 60)[0]
    return stream.readline()


def alarmed(process):
    """The process, once it has raised the first alarm while its input stays open."""
    process.stdin.write(EARLY)
    assert json.loads(line_from(process.stdout))["row"] == 300
    return process


def next_run(folder):
    return sh("surprise watch --state state", folder, ALL).column("row", int)


def recipe(heading):
    guide = (ROOT / "docs/watch.md").read_text()
    return re.search(rf"^## {heading}\n.*?^```\w+\n(.*?)^```", guide, re.DOTALL | re.MULTILINE)[1]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_a_signal_on_an_idle_pipe_saves_the_state_and_ends_the_run(start, tmp_path, number):
    process = alarmed(start(f"env --default-signal {WATCH}" if sys.platform == "linux" else WATCH))
    process.send_signal(number)
    assert process.wait(60) == -number
    assert next_run(tmp_path) == [500]


def test_a_second_run_is_refused_until_the_first_is_killed_and_no_alarm_is_lost(start, tmp_path):
    process = alarmed(start(WATCH))
    (tmp_path / "link").symlink_to("state")
    second = sh("surprise watch --state link", tmp_path, ALL)
    assert (second.status, second.out) == (1, b"")
    assert "another run is using this state" in second.err
    process.kill()
    process.wait(60)
    assert next_run(tmp_path) == [300, 500]


def test_a_long_run_saves_while_its_pipe_is_idle(start, tmp_path):
    program = (
        "from surprise_cli.shell.watching import running; running.SAVE_EVERY = 0.5;"
        "from surprise_cli.cli import main; main()"
    )
    process = start(f"{sys.executable} -c '{program}' watch --state state --to jsonl")
    alarmed(process)
    eventually((tmp_path / "state").exists)
    process.kill()
    process.wait(60)
    assert next_run(tmp_path) == [500]


def test_an_alarm_that_meets_a_closed_pipe_is_not_lost(start, tmp_path):
    process = start(WATCH)
    process.stdout.close()
    process.stdin.write(EARLY)
    assert process.wait(60) == 141
    assert next_run(tmp_path) == [300, 500]


def test_a_signal_ends_a_run_whose_reader_is_stuck_and_saves_nothing(start, tmp_path):
    (tmp_path / "long.csv").write_text(text(lines(3000)))
    process = start(f"{WATCH} --scores long.csv")
    assert process.stdout.read(1)
    process.terminate()
    assert process.wait(60) == -signal.SIGTERM
    assert not (tmp_path / "state").exists()


def test_a_signal_saves_nothing_of_the_rows_that_were_only_read_ahead(start, tmp_path):
    rows = 200_000
    (tmp_path / "long.csv").write_text(text(lines(rows)))
    process = start(f"{WATCH} --scores long.csv")
    first = process.stdout.read(1)
    process.terminate()
    before = (first + process.stdout.read()).splitlines()
    assert (process.wait(60), 0 < len(before) < rows) == (-signal.SIGTERM, True)
    after = sh(f"{WATCH} --scores long.csv", tmp_path).out.splitlines()
    assert (
        before + after
        == sh("surprise watch --to jsonl --scores long.csv", tmp_path).out.splitlines()
    )


def test_a_fifo_gets_its_header_and_then_its_alarm_while_it_stays_open(start, tmp_path):
    os.mkfifo(tmp_path / "fifo")
    process = start("surprise watch fifo")
    with (tmp_path / "fifo").open("wb", 0) as fifo:
        fifo.write(text(lines()[:3]).encode())
        assert line_from(process.stdout).startswith(b"row,start,start_time,score,")
        fifo.write("".join(lines()[3:301]).encode())
        assert line_from(process.stdout).startswith(f"300,300,{stamp(300)},".encode())
    assert process.wait(60) == 0


def test_a_terminal_gets_harmless_text_at_once(start):
    ours, theirs = pty.openpty()
    process = start("surprise watch --by host", stdout=theirs)
    os.close(theirs)
    process.stdin.write(b"host,time,load\n")
    process.stdin.write("".join(f"a\x1b[2J,{line}" for line in lines()[:301]).encode())
    with os.fdopen(ours, "rb", 0) as screen:
        line_from(screen)
        assert line_from(screen).startswith(rb"a\x1b[2J,300,")


def test_cron_reports_each_incident_once_and_is_silent_otherwise(tmp_path):
    printed = []
    for size in (2000, len(EARLY) - 3, len(EARLY) + 9, len(EARLY) + 9, len(ALL)):
        (tmp_path / "load.csv").write_bytes(ALL[:size])
        run = sh(recipe("cron"), tmp_path)
        printed.append([line.split(",")[0] for line in (run.out.decode() + run.err).splitlines()])
    assert printed == [[], [], ["row", "300", "status 3"], [], ["row", "500", "status 3"]]


def test_cron_reports_each_incident_of_a_raw_log_once(tmp_path):
    section = (ROOT / "docs/watch.md").read_text().partition("### cron for a raw log")[2]
    prepare, job = re.findall(r"```sh\n(.*?)```", section, re.DOTALL)[:2]
    shutil.copy(SAMPLES / "app-normal.log", tmp_path)
    sh(prepare, tmp_path)
    log, printed = (SAMPLES / "app.log").read_bytes(), []
    for size in (log.index(b"Could not save") + 9, len(log) // 2, len(log), len(log)):
        (tmp_path / "app.log").write_bytes(log[:size])
        run = sh(job, tmp_path)
        assert not run.err
        printed.append([line for line in run.out.splitlines() if line[:1].isdigit()])
    (tmp_path / "app.state").unlink()
    assert (printed[0], printed[3]) == ([], [])
    assert b"Could not save order" in printed[1][0]
    assert printed[1] + printed[2] == sh(job, tmp_path).out.splitlines()[1:-1]


def test_a_token_raises_its_alarm_while_the_pipe_stays_open(start, tmp_path):
    os.mkfifo(tmp_path / "app.log")
    section = (ROOT / "docs/watch.md").read_text().partition("### A live pipe of tokens")[2]
    script = re.findall(r"```sh\n(.*?)```", section, re.DOTALL)[0]
    process = start(f"sh -c {shlex.quote(script)}")
    with (tmp_path / "app.log").open("wb", 0) as fifo:
        fifo.write(b"day time open 7\nday time close 8\n" * 200 + b"day time error in 9\n")
        assert json.loads(line_from(process.stdout))["word"] == "error in N"
    assert process.wait(60) == 0


def test_the_systemd_unit_reports_each_incident_once_across_a_restart(start, tmp_path):
    command = re.search("^ExecStart=(.*)", recipe("systemd"), re.MULTILINE)[1]
    command = re.sub("/var/log|/var/lib/surprise", str(tmp_path), command)
    alarms = tmp_path / "alarms.csv"
    for content, row in ((EARLY, 300), (ALL, 500)):
        (tmp_path / "load.csv").write_bytes(content)
        process = start(command)
        eventually(lambda row=row: alarms.exists() and f"\n{row}," in alarms.read_text())
        os.killpg(process.pid, signal.SIGTERM)
        process.communicate(timeout=60)  # The pipe closes when the last of the group has ended.
    assert [line.split(",")[0] for line in alarms.read_text().splitlines()] == ["row", "300", "500"]


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd")
def test_systemd_accepts_the_unit(tmp_path):
    (tmp_path / "watch-load.service").write_text(recipe("systemd"))
    run = sh("systemd-analyze verify ./watch-load.service", tmp_path)
    assert (run.status, "watch-load" in run.err) == (0, False), run.err


def test_another_command_gets_each_alarm_as_it_is_raised(start, tmp_path):
    os.mkfifo(tmp_path / "load.csv")
    process = start(f"sh -c {shlex.quote(recipe('Passing alarms to another command'))}")
    with (tmp_path / "load.csv").open("wb", 0) as fifo:
        fifo.write(EARLY)
        assert json.loads(line_from(process.stdout))["row"] == 300
        fifo.write(ALL[len(EARLY) :])
    assert process.wait(60) == 0
    sent = (tmp_path / "sent.jsonl").read_text().splitlines()
    assert [json.loads(line)["row"] for line in sent] == [300, 500]
