"""`repair` and `prune`: their cost beside `sequitur`, and what `rra` and `density` find after each.

Times are CPU times, the least of several runs.
"""

import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from benchmarks import labelled, measure
from benchmarks.labelled import Case
from benchmarks.measure import compared, slower
from surprise_cli import cores, report, stages, tables
from surprise_cli.algorithms.grammar import induce, repair
from surprise_cli.algorithms.pruning import pruned
from surprise_cli.shell.tasks import Outcome
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.tokens import read_tokens

SMALL, LARGE = 1_000_000, 10_000_000
GRAMMARS = ("sequitur", "sequitur \\| prune", "repair", "repair \\| prune")
METHODS = ("rra", "density")


def texts() -> Iterator[tuple[str, np.ndarray]]:
    random = np.random.default_rng(0)
    yield "4 random letters", random.integers(4, size=LARGE)
    ecg = tables.from_values(measure.long_ecg(LARGE + 39))
    yield "SAX words", read_tokens(stages.discretize(ecg, window=40, paa=6, alphabet=5)).codes
    yield "a period of 1,000", np.resize(random.integers(26, size=1000), LARGE)
    yield "one run", np.zeros(LARGE)
    shorter, word = np.array([0]), np.array([0, 1])
    while len(word) < LARGE:
        shorter, word = word, np.append(word, shorter)
    yield "a Fibonacci word", word[:LARGE]
    # Rules nest thousands deep, and pruning has to keep them all.
    yield "ever longer prefixes", np.concatenate([np.arange(end) for end in range(4500)])[:LARGE]


def cpu_seconds(work: str | Callable[[], object], runs: int) -> float:
    """The least CPU time of a function or a line of shell."""

    def so_far() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    times = []
    for _ in range(runs):
        start = so_far()
        measure.shell(work) if isinstance(work, str) else work()
        times.append(so_far() - start)
    return min(times)


def kernels(name: str, codes: np.ndarray) -> None:
    no_gaps = np.zeros(LARGE, dtype=np.bool_)
    small = cpu_seconds(partial(repair, codes[:SMALL], no_gaps[:SMALL]), 3)
    large = cpu_seconds(partial(repair, codes, no_gaps), 2)
    sequitur = cpu_seconds(partial(induce, codes, no_gaps), 1)
    slower(f"Re-Pair kernel, {name}, against Sequitur's", large, sequitur, 3)
    slower(f"Re-Pair kernel, {name}: 10 million tokens against 1", large, small, 13)
    pruning = cpu_seconds(partial(pruned, repair(codes, no_gaps), LARGE), 1)
    compared(f"pruning kernel, {name}, against Re-Pair's", pruning, large)


def commands(name: str, codes: np.ndarray) -> None:
    symbols = columns.texts([f"s{code}" for code in range(codes.max() + 1)])
    for file, count in (("small", SMALL), ("large", LARGE)):
        tables.write(pa.table({"symbol": columns.coded(codes[:count], symbols)}), f"{file}.parquet")
    line = "surprise {} {}.parquet -o grammar.parquet".format
    small = cpu_seconds(line("repair", "small"), 2)
    sequitur, large = (cpu_seconds(line(command, "large"), 1) for command in ("sequitur", "repair"))
    slower(f"`repair`, {name}, against `sequitur`", large, sequitur, 3)
    slower(f"`repair`, {name}: 10 million tokens against 1", large, small, 13)
    measure.memory(f"`repair`, {name}", line("repair", "large"), LARGE, 120)
    measure.memory(f"`prune`, {name}", "surprise prune grammar.parquet -o out.parquet", LARGE, 120)


def outcomes(case: Case) -> list[list[float]]:
    """For each grammar, its number of rules, and whether each method's top finding is right."""
    start, end = np.array(case.labels).T - case.known
    labels = pa.table({"start": start, "end": end})
    with cores.limit(1), report.heard_by(Outcome()):
        symbols = stages.discretize(tables.from_values(case.values[case.known :]))
        whole = stages.sequitur(symbols), stages.repair(symbols)

        def is_right(found: pa.Table) -> float:
            if not len(found):
                return 0
            judged = stages.evaluate(found, labels=labels, tolerance=case.tolerance)
            return judged["top1"][0].as_py()

        return [
            [
                len(stages.rules(grammar)),
                *(is_right(getattr(stages, method)(grammar, top=1)) for method in METHODS),
            ]
            for unpruned in whole
            for grammar in (unpruned, stages.prune(unpruned))
        ]


def accuracy() -> None:
    archive = labelled.ucr()
    runs = {"reference": archive, "nothing": [replace(case, known=0) for case in archive]}
    with ProcessPoolExecutor() as pool:
        results = [np.array(list(pool.map(outcomes, cases))) for cases in runs.values()]
    measure.heading(
        "grammar", *(f"`{method}`, {run}" for method in METHODS for run in runs), "rules"
    )
    for at, name in enumerate(GRAMMARS):
        shares = [result[:, at, column].mean() for column in (1, 2) for result in results]
        rules = np.median(results[1][:, at, 0])
        measure.row(f"`{name}`", *(f"{share:.1%}" for share in shares), f"{rules:,.0f}")


def main() -> None:
    accuracy()
    measure.speed_heading()
    for name, codes in texts():
        kernels(name, codes.astype(np.int32))
        if name == "SAX words":
            commands(name, codes.astype(np.int32))
