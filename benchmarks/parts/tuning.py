"""`discretize --tune`: its accuracy beside simpler choices, and its time beside `detect`."""

import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
import pyarrow as pa

from benchmarks import labelled, measure
from benchmarks.labelled import FOLDS, Case
from surprise_cli import cores, stages, tables
from surprise_cli.algorithms.grammar import in_samples, induce
from surprise_cli.algorithms.pruning import pruned
from surprise_cli.algorithms.tuning import search, suspicion
from surprise_cli.algorithms.tuning.trials import Trials

# Cross-validation chooses among these scales of the second opinion, and levels of agreement.
VARIANTS = [
    ((16, 64, 256), 0.5),
    ((16, 64, 256), 0.8),
    ((32, 64, 128, 256), 0.5),
    ((23, 91, 362), 0.5),
]


def is_right(case: Case, found: pa.Table) -> bool:
    middles = [case.known + (row["start"] + row["end"]) // 2 for row in found.to_pylist()]
    return any(
        start - case.tolerance <= middle < end + case.tolerance
        for middle in middles
        for start, end in case.labels
    )


def parts(case: Case) -> tuple[pa.Table, pa.Table]:
    """The reference, and what follows it."""
    normal, rest = np.split(case.values, [case.known])
    return tables.from_values(normal), tables.from_values(rest)


def by_grammar(case: Case, **options: object) -> list[bool]:
    grammar = stages.sequitur(stages.discretize(parts(case)[1], **options))
    return [is_right(case, method(grammar, top=1)) for method in (stages.rra, stages.density)]


def by_tarzan(case: Case, sees_both: bool = False, **options: object) -> list[bool]:
    """The settings come from the reference alone, unless the choice `sees_both` series."""
    normal, rest = parts(case)
    if sees_both:
        words = stages.discretize(rest, reference=normal, **options)
        known = stages.discretize(normal, like=words)
    else:
        known = stages.discretize(normal, **options)
        words = stages.discretize(rest, like=known)
    return [is_right(case, stages.tarzan(words, reference=known, top=1))]


def tuned(case: Case, variant: int = 0) -> list[bool]:
    windows, enough = VARIANTS[variant]
    with patch.object(suspicion, "_WINDOWS", windows), patch.object(search, "_ENOUGH", enough):
        return by_grammar(case, tune=True) + by_tarzan(case, sees_both=True, tune=True)


def smallest_grammar(case: Case) -> list[bool]:
    """GrammarViz's choice: the smallest pruned grammar among those that cover the series."""

    def choose(trials: Trials, settings: list, _: object) -> search.Choice:
        def cost(setting: object) -> tuple[float, float]:
            tokens = trials.reduced_tokens(setting)
            whole = induce(tokens.codes, tokens.after_gap)
            kept = pruned(whole, len(tokens.codes))
            cover = np.mean(in_samples(kept.tokens, tokens.spans).depth(len(trials.values)) > 0)
            return -min(cover, 0.98), kept.rule.max(initial=0) / whole.rule.max(initial=1)

        return search.Choice(min(settings, key=cost), 0)

    with patch("surprise_cli.stages.tuning.choose", choose):
        return by_grammar(case, tune=True)


def _quietly(judge: Callable[[Case], list[bool]], case: Case) -> list[bool]:
    with cores.limit(1), warnings.catch_warnings(action="ignore"):
        return judge(case)


def hits(judge: Callable[[Case], list[bool]], cases: list[Case]) -> np.ndarray:
    with ProcessPoolExecutor() as pool:
        return np.array(list(pool.map(partial(_quietly, judge), cases)))


def shares(*results: np.ndarray) -> list[str]:
    return [f"{share:.1%}" for share in np.hstack(results).mean(axis=0)]


def accuracy() -> None:
    cases = labelled.ucr()
    measure.heading("settings", "`rra`", "`density`", "`tarzan`")
    measure.row("the defaults", *shares(hits(by_grammar, cases), hits(by_tarzan, cases)))
    results = np.array([hits(partial(tuned, variant=at), cases) for at in range(len(VARIANTS))])
    measure.row("`--tune`, with `-r` for `tarzan`", *shares(results[0]))
    held_out, folds = np.zeros_like(results[0]), np.array([case.fold for case in cases])
    for fold in range(FOLDS):
        best = results[:, folds != fold].mean(axis=(1, 2)).argmax()
        held_out[folds == fold] = results[best, folds == fold]
    measure.row("the same, cross-validated", *shares(held_out))
    measure.row("the smallest pruned grammar", *shares(hits(smallest_grammar, cases)), "")
    for name, options in {
        "`--tune` on the reference alone": {},
        "`--tune --method feature -r`": {"method": "feature", "sees_both": True},
    }.items():
        measure.row(name, "", "", *shares(hits(partial(by_tarzan, tune=True, **options), cases)))
    others = [replace(case, tolerance=100) for case in labelled.tsb()]
    measure.row("TSB-AD, the defaults", *shares(hits(by_grammar, others), hits(by_tarzan, others)))
    measure.row("TSB-AD, `--tune`", *shares(hits(tuned, others)))


def speed() -> None:
    random = np.random.default_rng(0)
    noise = random.normal(size=100_000)
    inputs = {
        "an ECG": np.loadtxt(measure.DATA / "discords" / "ecg-300.txt", max_rows=len(noise)),
        "a noisy sine": np.sin(np.arange(len(noise)) / 20) + noise / 10,
        "a random walk": noise.cumsum(),
        "noise": noise,
    }
    measure.heading("100,000 samples of", "`--tune`", "`detect`", "ratio")
    for name, values in inputs.items():
        np.savetxt("series.txt", values, "%.5f")
        ours, peer = (
            measure.seconds(f"surprise {line} series.txt")
            for line in ("discretize --tune", "detect")
        )
        measure.row(name, f"{ours:.2f} s", f"{peer:.2f} s", f"{ours / peer:.2f}")


def main() -> None:
    speed()
    accuracy()
