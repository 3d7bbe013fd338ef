"""`detect` and `watch` on tokens: their alarms on made-up logs and real ones, and their speed."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks import heard, measure
from benchmarks.logs import FAULTS, ORDINARY
from benchmarks.measure import DATA, rows_of, seconds
from surprise_cli import tables

# No constant was set on these seeds.
SEEDS = range(1000, 1030)
DETECTORS = {"`detect`": heard.detect, "`watch`": heard.watch, "unseen pairs": heard.unseen_words}


def shares_right(fault: str | None, kinds: list[str]) -> list[float]:
    """For each detector, with yesterday as its reference and then without."""
    days = [heard.made(kind, fault, seed) for kind in kinds for seed in SEEDS]
    return [
        np.mean([heard.is_right(detector, log, normal if knows else None) for log, normal in days])
        for detector in DETECTORS.values()
        for knows in (True, False)
    ]


def main() -> None:
    names = [f"{name}{how}" for name in DETECTORS for how in (" `-r`", "")]
    with ProcessPoolExecutor() as pool:
        for title, rows in (
            ("no incident: silent", {kind: (None, [kind]) for kind in ORDINARY}),
            ("one alarm, and no other", {name: (name, own[1]) for name, own in FAULTS.items()}),
        ):
            measure.heading(title, *names)
            results = pool.map(shares_right, *zip(*rows.values(), strict=True))
            for name, shares in zip(rows, results, strict=True):
                measure.row(name, *(f"{share:.0%}" for share in shares))

    measure.heading("alarms in 2,000 real lines", "`detect`", "with half as reference", "`watch`")
    for log in sorted((DATA / "logs").glob("*.log")):
        commands = ("detect --threshold 1", "detect --threshold 1 --reference-until 1000", "watch")
        counts = (len(rows_of(f"surprise templates {log} | surprise {one}")) for one in commands)
        measure.row(log.stem, *counts)

    measure.speed_heading()
    times = []
    for count in (100_000, 1_000_000):
        codes = np.random.default_rng(0).zipf(1.5, count) % 300
        tables.write(tables.from_symbols(f"s{code}" for code in codes), "tokens.csv")
        times.append(seconds("surprise detect tokens.csv"))
    measure.slower("`detect`: a million tokens against 100,000", times[1], times[0], 13)
    measure.compared(
        "`watch` on those, against `detect`", seconds("surprise watch tokens.csv"), times[1]
    )
