"""`coreset` with short and long references: its false patterns, and its power."""

import numpy as np

from benchmarks import measure
from experiments.calibration import CASES, PLANTED, RATIOS, shares

TRIALS, PLANTED_TRIALS = 40, 20


def main() -> None:
    lengths = [f"reference {ratio:g}×" for ratio in RATIOS]
    measure.heading("pure background: tests with a pattern", *lengths)
    rows = []
    for case in CASES:
        rows.append([shares(case, ratio, TRIALS) for ratio in RATIOS])
        measure.row(str(case), *map(cell, rows[-1]))
    measure.row("all", *map(cell, np.mean(rows, axis=0).tolist()))

    measure.heading("planted words that come first", "letters", "copies", *lengths)
    for case, letters, copies in PLANTED:
        found = [shares(case, ratio, PLANTED_TRIALS, letters, copies) for ratio in RATIOS]
        measure.row(str(case), letters, copies, *map(cell, found))


def cell(both: list[float]) -> str:
    """The share of `coreset`, and in brackets that with the reference taken for the truth."""
    trusting, ours = (f"{round(100 * share, 1):g}%" for share in both)
    return f"{ours} ({trusting})"
