"""The speed of `watch`: the wait for an alarm, rows a second against River, and memory."""

import json
import select
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from benchmarks import measure
from surprise_cli import limits

ROWS = 3_000_000
RIVER_ROWS = 100_000
SERIES = 10_000
# Enough for each model to have filled its record of errors, so that the state packs as a real one.
ROWS_OF_EACH = 600
ALARMS, ROWS_BETWEEN_ALARMS = 50, 500


def main() -> None:
    measure.speed_heading()
    _write("long.csv", ROWS)
    _latency()
    _rate()
    _memory_by_rows()
    _memory_by_series()


def _table(rows: int, series: int = 1) -> pa.Table:
    """A daily cycle with noise. Each series has a row a minute, and they take turns."""
    minutes, host = np.divmod(np.arange(rows), series)
    noise = np.random.default_rng(0).normal(0, 1, rows)
    names = pa.array([f"host-{number}" for number in range(series)])
    return pa.table(
        {
            "time": np.datetime64("2020-01-01T00:00:00") + 60 * minutes,
            **({"host": names.take(host)} if series > 1 else {}),
            "value": np.round(50 + 10 * np.sin(2 * np.pi * minutes / 1440) + noise, 3),
        }
    )


def _write(name: str, rows: int, series: int = 1) -> None:
    pyarrow.csv.write_csv(
        _table(rows, series), name, pyarrow.csv.WriteOptions(quoting_style="none")
    )


def _latency() -> None:
    """From the writing of a spike's row to the reading of its alarm, when `watch` is idle."""
    _write("live.csv", ALARMS * ROWS_BETWEEN_ALARMS)
    header, *lines = Path("live.csv").read_text().splitlines(keepends=True)
    # No noise reaches this threshold, so each line that comes is the alarm of a spike.
    command = ["surprise", "watch", "--to", "jsonl", "--threshold", "3"]
    waits = []
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:

        def send(text: str) -> None:
            process.stdin.write(text.encode())
            process.stdin.flush()

        send(header)
        time.sleep(3)  # Starting the command is no part of the wait.
        for count, end in enumerate(
            range(ROWS_BETWEEN_ALARMS, len(lines) + 1, ROWS_BETWEEN_ALARMS)
        ):
            send("".join(lines[end - ROWS_BETWEEN_ALARMS : end - 1]))
            time.sleep(0.1)
            # Each spike is higher than the last, or spikes would become routine.
            spike = f"{lines[end - 1].partition(',')[0]},{1000 * 1.5**count}\n"
            start = time.perf_counter()
            send(spike)
            if not select.select([process.stdout], [], [], 10)[0]:
                sys.exit(f"The spike in row {end - 1} raised no alarm.")
            alarm = process.stdout.readline()
            waits.append(1000 * (time.perf_counter() - start))
            assert json.loads(alarm)["row"] == end - 1
    for which, wait in (("median", statistics.median(waits)), ("longest", max(waits))):
        work = f"from a row to its alarm on an open pipe, {which} of {ALARMS}"
        measure.row(work, f"{wait:.1f} ms", "", "", "≤ 50 ms", measure.met(wait <= 50))


def _rate() -> None:
    """Ours is the whole command. River gets its rows ready in memory, scaled to 0..1."""
    from river.anomaly import HalfSpaceTrees

    values = _table(RIVER_ROWS)["value"].to_numpy()
    rows = [{"value": value} for value in ((values - values.min()) / np.ptp(values)).tolist()]

    def river() -> None:
        trees = HalfSpaceTrees()
        for row in rows:
            trees.score_one(row)
            trees.learn_one(row)

    theirs = RIVER_ROWS / measure.seconds(river)
    _write("hosts.csv", ROWS, 100)
    for work, line, least in (
        ("a file", "surprise watch long.csv", 20),
        ("a pipe", "cat long.csv | surprise watch", None),
        ("a file of 100 series", "surprise watch --by host hosts.csv", None),
    ):
        ours = ROWS / measure.seconds(line)
        measure.row(
            f"rows a second, {ROWS:,} from {work}, against River's `HalfSpaceTrees`",
            f"{ours:,.0f}",
            f"{theirs:,.0f}",
            f"{ours / theirs:.1f}× faster",
            *((f"≥ {least}", measure.met(ours >= least * theirs)) if least else ("", "")),
        )


def _memory_by_rows() -> None:
    _write("short.csv", ROWS // 10)
    short, long = (measure.megabytes(f"surprise watch {name}.csv") for name in ("short", "long"))
    measure.memory_stays(f"{ROWS:,} rows against {ROWS // 10:,}", long, short)


def _memory_by_series() -> None:
    for series in (SERIES, limits.WATCHED):
        _write("first.csv", series * ROWS_OF_EACH, series)
        _write("next.csv", series * (ROWS_OF_EACH + 1), series)
        state = f"--state {series}.state"
        for work, arguments in (
            ("", "first.csv"),
            (", saving a state", f"first.csv {state}"),
            (", loading that state and saving it again", f"next.csv {state}"),
        ):
            peak = measure.megabytes(f"surprise watch --by host {arguments}")
            verdict = ("< 1,000 MB", measure.met(peak < 1000)) if series == SERIES else ("", "")
            measure.row(f"memory: {series:,} series{work}", f"{peak:,.0f} MB", "", "", *verdict)
        size = Path(f"{series}.state").stat().st_size / 1e6
        measure.row(f"the state of {series:,} series on disk", f"{size:,.0f} MB", "", "", "", "")
