"""`outliers` on public traces beside STIDE and the Hellinger distance, and on made-up fleets."""

import csv
import itertools
from collections import Counter
from dataclasses import dataclass
from unittest.mock import patch

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks import fleets, measure
from benchmarks.measure import DATA
from surprise_cli import stages, tables
from surprise_cli.algorithms.accuracy import average_precision
from surprise_cli.algorithms.outliers import trace_scores
from surprise_cli.tables.kinds.grouped import Grouped

# The average precision and the F1 to reach.
TARGETS = {"hdfs": (0.995, 0.95), "adfa": (0.50, 0.40), "sendmail-cert": (0.96, 0.85)}
STIDE_LENGTH = 6
# A baseline's alarm level is this quantile of the reference's series, each left out in turn.
NORMAL_SHARE = 0.99
# Cross-validation chooses `LENGTH_WEIGHT`, `_CAUTION`, and a factor on all of `_FLOORS`.
GRID = list(itertools.product((0.1, 0.2, 0.3), (1.0, 1.25, 1.5), (0.7, 1.0, 1.4)))
FOLDS = 5
ODD_SHARE = 0.03
# No constant was set on these seeds.
SEEDS = range(2000, 2020)
SAMPLES = 300


@dataclass
class Case:
    table: pa.Table
    normal: pa.Table
    names: list[str]
    is_odd: np.ndarray

    @staticmethod
    def read(name: str) -> "Case":
        table = tables.read(DATA / f"traces/{name}.csv.gz")
        rows = csv.DictReader((DATA / f"traces/{name}.labels.csv").read_text().splitlines())
        odd = {row["series"]: row["odd"] == "1" for row in rows}
        names = Grouped.of(table).names.to_pylist()
        normal = tables.read(DATA / f"traces/{name}.normal.csv.gz")
        return Case(table, normal, names, np.array([odd[one] for one in names]))

    def mostly_normal(self) -> "Case":
        """The normal series, and a few of the odd ones."""
        kept = ~self.is_odd
        odd = np.random.default_rng(0).permutation(np.flatnonzero(self.is_odd))
        kept[odd[: int(ODD_SHARE * kept.sum())]] = True
        names = list(itertools.compress(self.names, kept))
        table = self.table.filter(pc.is_in(self.table["series"], pa.array(names)))
        return Case(table, self.normal, names, self.is_odd[kept])


def ours(case: Case, with_reference: bool = True) -> np.ndarray:
    reference = case.normal if with_reference else None
    found = stages.outliers(case.table, reference=reference, scores=True)
    score = dict(zip(found["series"].to_pylist(), found["score"].to_pylist(), strict=True))
    return np.array([score[name] for name in case.names])


def traces_of(table: pa.Table) -> list[list[str]]:
    grouped = Grouped.of(table)
    symbols = grouped.table["symbol"].cast(pa.string()).to_pylist()
    return [symbols[start:end] for start, end in itertools.pairwise(grouped.bounds)]


def over_level(score: np.ndarray, left_out: np.ndarray) -> np.ndarray:
    return score / (np.quantile(left_out, NORMAL_SHARE, method="higher") + 1e-6)


def stide(case: Case) -> np.ndarray:
    """The share of a trace's 6-grams that the reference lacks. Its start and end are events."""

    def grams(trace: list[str]) -> Counter[tuple[str, ...]]:
        padded = [*["^"] * (STIDE_LENGTH - 1), *trace, "$"]
        return Counter(zip(*(padded[at:] for at in range(STIDE_LENGTH)), strict=False))

    def share(own: Counter[tuple[str, ...]], most: int) -> float:
        return sum(count for gram, count in own.items() if known[gram] <= most) / own.total()

    normal = list(map(grams, traces_of(case.normal)))
    known = Counter(gram for own in normal for gram in own)
    score = np.array([share(grams(trace), 0) for trace in traces_of(case.table)])
    return over_level(score, np.array([share(own, 1) for own in normal]))


def hellinger(case: Case) -> np.ndarray:
    """The Hellinger distance from a trace's counts of symbols to the nearest normal trace's."""
    own, normal = (list(map(Counter, traces_of(table))) for table in (case.table, case.normal))
    alphabet = sorted(set().union(*own, *normal))

    def roots(traces: list[Counter[str]]) -> np.ndarray:
        counts = np.array([[trace[symbol] for symbol in alphabet] for trace in traces])
        return np.sqrt(counts / counts.sum(axis=1, keepdims=True))

    def distance(overlap: np.ndarray) -> np.ndarray:
        return np.sqrt(np.maximum(1 - overlap.max(axis=1), 0).round(12))

    known = roots(normal)
    among = known @ known.T
    np.fill_diagonal(among, 0)
    return over_level(distance(roots(own) @ known.T), distance(among))


def figures(score: np.ndarray, is_odd: np.ndarray) -> tuple[float, float, float]:
    """The average precision, the F1 of alarms, and the share of normal series with an alarm."""
    is_alarm = score >= 1
    f1 = 2 * (is_alarm & is_odd).sum() / (is_alarm.sum() + is_odd.sum())
    return average_precision(score, is_odd), f1, is_alarm[~is_odd].mean()


def cross_validated(cases: list[Case]) -> list[np.ndarray]:
    """Each fold under the one setting that is best on the other folds of all sets together."""
    scores = []
    for length_weight, caution, factor in GRID:
        floors = {name: floor * factor for name, floor in trace_scores._FLOORS.items()}
        settings = {"LENGTH_WEIGHT": length_weight, "_CAUTION": caution, "_FLOORS": floors}
        with patch.multiple(trace_scores, **settings):
            scores.append([ours(case) for case in cases])
    folds = [np.arange(len(case.names)) % FOLDS for case in cases]
    held_out = [np.zeros(len(case.names)) for case in cases]
    for fold in range(FOLDS):
        merit = [
            sum(
                sum(figures(score[own != fold], case.is_odd[own != fold])[:2])
                for score, case, own in zip(setting, cases, folds, strict=True)
            )
            for setting in scores
        ]
        for kept, score, own in zip(held_out, scores[int(np.argmax(merit))], folds, strict=True):
            kept[own == fold] = score[own == fold]
    return held_out


def on_traces() -> None:
    cases = [Case.read(name) for name in TARGETS]
    measure.heading("traces", "method", "average precision", "F1", "normal with an alarm", "met")
    for (name, targets), case, held_out in zip(
        TARGETS.items(), cases, cross_validated(cases), strict=True
    ):
        few = case.mostly_normal()
        for method, score, is_odd in (
            ("`outliers -r`", ours(case), case.is_odd),
            ("the same, cross-validated", held_out, case.is_odd),
            ("STIDE", stide(case), case.is_odd),
            ("Hellinger", hellinger(case), case.is_odd),
            (f"`outliers`, no reference, {ODD_SHARE:.0%} odd", ours(few, False), few.is_odd),
        ):
            precision, f1, false = figures(score, is_odd)
            met = measure.met(precision >= targets[0]), measure.met(f1 >= targets[1])
            verdict = ", ".join(met) if method == "`outliers -r`" else ""
            measure.row(name, method, f"{precision:.3f}", f"{f1:.3f}", f"{false:.1%}", verdict)


def is_right(kind: str, hosts: int, fault: str | None, seed: int) -> bool:
    """Whether the alarms are none, or just the host with the fault, on rows that touch it."""
    random = np.random.default_rng(seed)
    fleet = fleets.NORMAL[kind](random, hosts, SAMPLES)
    rows = fleets.plant(fleet, fault, random) if fault else None
    alarms = stages.outliers(fleet.table(), threshold=1).to_pylist()
    if rows is None or [alarm["series"] for alarm in alarms] != ["h0"]:
        return rows is None and not alarms
    return alarms[0]["start"] < rows[1] and alarms[0]["end"] > rows[0]


def on_fleets() -> None:
    for hosts in (50, 6):
        measure.heading(f"{hosts} hosts", "no fault: silent", *fleets.FAULTS)
        for kind in fleets.NORMAL:
            shares = (
                np.mean([is_right(kind, hosts, fault, seed) for seed in SEEDS])
                for fault in (None, *fleets.FAULTS)
            )
            measure.row(kind, *(f"{share:.0%}" for share in shares))


def speed() -> None:
    measure.heading("work", "time")
    for name in TARGETS:
        stem = DATA / "traces" / name
        line = f"surprise outliers --scores -r {stem}.normal.csv.gz {stem}.csv.gz"
        measure.row(f"`outliers --scores -r`, {name}", f"{measure.seconds(line):.2f} s")
    tables.write(fleets.daily(np.random.default_rng(0), 500, 2000).table(), "fleet.parquet")
    time = measure.seconds("surprise outliers fleet.parquet")
    measure.row("`outliers`, 500 hosts of 2,000 samples", f"{time:.2f} s")


def main() -> None:
    on_traces()
    on_fleets()
    speed()
