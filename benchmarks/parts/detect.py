"""The speed of `detect`, on one long series and on many short ones, and that of `plot`."""

import sys
from pathlib import Path

from benchmarks import measure
from benchmarks.labelled import Case
from benchmarks.measure import faster, seconds, slower, stumpy_seconds
from benchmarks.peers import PEERS
from surprise_cli import cores, stages, tables

MILLION = 1_000_000


def main() -> None:
    measure.speed_heading()
    times = []
    for samples in (100_000, MILLION):
        tables.write(tables.from_values(measure.long_ecg(samples)), f"{samples}.csv")
        times.append(seconds(f"surprise detect {samples}.csv"))
    peer = stumpy_seconds(100_000, 300)
    faster("`detect` on 100,000 samples, against STUMPY", times[0], peer, 10)
    with_reference = seconds("surprise detect 100000.csv --reference-until 30000")
    faster("the same, with the first 30,000 as reference", with_reference, peer, 10)
    slower("`detect`: a million samples against 100,000", times[1], times[0], 13)
    measure.memory("`detect`, a million samples", f"surprise detect {MILLION}.csv", MILLION, 300)
    _short()
    _many()
    _pictures()


def _short() -> None:
    """Cron and folders of metrics bring many short series, each on one core."""
    cases = [Case("", values, None, []) for values in measure.long_ecg(50 * 2000).reshape(50, -1)]
    series = [tables.from_values(case.values) for case in cases]
    with cores.limit(1):
        ours = seconds(lambda: [stages.detect(one) for one in series]) / len(cases)
    for name, peer in PEERS.items():
        theirs = seconds(lambda peer=peer: [peer(case) for case in cases]) / len(cases)
        work = f"`detect` on 2,000 samples and one core, against {name}"
        measure.compared(work, ours, theirs)


def _many() -> None:
    Path("many").mkdir()
    for at, values in enumerate(measure.long_ecg(2000 * 2000).reshape(2000, -1)):
        tables.write(tables.from_values(values), f"many/{at:04}.csv")
    one, two = (seconds(f"surprise detect -j{jobs} many/*.csv", 1) for jobs in (1, 2))
    faster("`detect` on 2,000 files of 2,000 samples: two jobs against one", two, one, 1.6)
    few, every = (
        measure.megabytes(f"surprise discretize -w 300 many/{files}.csv")
        for files in ("0[0-4]*", "*")
    )
    measure.memory_stays("2,000 files against 500", every, few)


def _pictures() -> None:
    tables.write(tables.from_values(measure.long_ecg(10 * MILLION)), "long.csv")
    reading = seconds(
        f"{sys.executable} -c 'from surprise_cli import tables; tables.read(\"long.csv\")'", 5
    )
    for where, option in (("as text", ""), ("as PNG", "-o long.png")):
        drawing = seconds(f"surprise plot long.csv {option}", 5)
        slower(f"`plot` of 10 million samples {where}, against reading them", drawing, reading, 3)
