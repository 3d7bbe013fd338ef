"""`rra --scores`, which matches every candidate, against STUMPY, which matches every window."""

import numpy as np

from benchmarks import measure
from benchmarks.measure import DATA, compared, seconds, stumpy_seconds
from surprise_cli import stages, tables

SAMPLES, WINDOW = 100_000, 300


def main() -> None:
    measure.speed_heading()
    series = {
        "`ecg-300`": np.loadtxt(DATA / "discords/ecg-300.txt")[:SAMPLES],
        "noise": np.random.default_rng(0).normal(size=SAMPLES),
    }
    for name, values in series.items():
        symbols = stages.discretize(tables.from_values(values), window=WINDOW, paa=4, alphabet=4)
        tables.write(stages.sequitur(symbols), "grammar.parquet")
        compared(
            f"`rra --scores` on {SAMPLES:,} samples of {name}, against STUMPY",
            seconds("surprise rra --scores grammar.parquet"),
            stumpy_seconds(SAMPLES, WINDOW),
        )
