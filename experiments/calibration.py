"""How often `coreset` finds a pattern in pure background, and how often it finds a planted one."""

from bisect import bisect
from dataclasses import dataclass
from functools import partial

import numpy as np

from surprise_cli.algorithms import background, patterns
from surprise_cli.algorithms.coreset import core_set
from surprise_cli.algorithms.patterns import Scope, Text
from surprise_cli.algorithms.suffix_tree import room_before_gaps
from surprise_cli.arrays import CodeArray, FloatArray

RATIOS = (0.1, 1, 10)
"""The length of the reference, over that of the test."""
ALPHA = 0.01


@dataclass(frozen=True)
class Case:
    symbols: int
    source: str
    """`uniform`, `sticky`, or `skewed`, whose chances are drawn anew for each trial."""
    memory: int = 1
    """The order of the source."""
    order: int = 3
    length: int = 2000
    series: int = 1
    longest: int = 24
    mismatches: int = 0

    def __str__(self) -> str:
        said = [
            f"{self.symbols} symbols",
            self.source + f" of order {self.memory}" * (self.memory > 1),
            f"{self.length:,} long" * (self.length != Case.length),
            f"{self.series} series" * (self.series > 1),
            f"`--order {self.order}`" * (self.order != Case.order),
            f"`--max-length {self.longest}`" * (self.longest != Case.longest),
            f"`--mismatches {self.mismatches}`" * (self.mismatches > 0),
        ]
        return ", ".join(filter(None, said))


CASES = (
    Case(2, "uniform"),
    Case(2, "skewed", memory=3, longest=8),
    Case(2, "sticky", order=1, longest=8),
    Case(4, "uniform"),
    Case(4, "uniform", order=0, longest=4),
    Case(4, "uniform", order=5, longest=8),
    Case(4, "skewed"),
    Case(4, "skewed", length=300, longest=8),
    Case(4, "skewed", memory=2, order=2, length=20_000, longest=8),
    Case(4, "skewed", series=40, longest=8),
    Case(4, "skewed", longest=6, mismatches=1),
    Case(4, "sticky", longest=8),
    Case(4, "sticky", longest=6, mismatches=2),
    Case(20, "uniform"),
    Case(20, "skewed", order=1, longest=4),
    Case(20, "skewed", memory=2, longest=8),
    Case(20, "sticky", longest=8),
    Case(50, "skewed", series=40, longest=8),
)
PLANTED = (
    (Case(2, "uniform"), 20, 5),
    (Case(4, "uniform"), 12, 5),
    (Case(4, "uniform"), 12, 10),
    (Case(4, "skewed"), 12, 10),
    (Case(20, "uniform", longest=12), 8, 5),
    (Case(20, "skewed", order=1, longest=12), 8, 5),
)
"""A case, the length of the word that is planted, and its copies."""


def draw_source(case: Case, random: np.random.Generator) -> FloatArray:
    """The chance of each symbol after each context."""
    symbols = case.symbols
    if case.source == "uniform":
        return np.full((symbols, symbols), 1 / symbols)
    if case.source == "sticky":
        stay = random.uniform(0.7, 0.95)
        return np.where(np.eye(symbols), stay, (1 - stay) / (symbols - 1))
    return random.dirichlet([min(1, 4 / symbols)] * symbols, symbols**case.memory)


def walk(source: FloatArray, length: int, random: np.random.Generator) -> CodeArray:
    """A text that starts once the source has settled."""
    contexts, symbols = source.shape
    borders, context, codes = source.cumsum(axis=1)[:, :-1].tolist(), 0, []
    for draw in random.random(length + 200).tolist():
        codes.append(letter := bisect(borders[context], draw))
        context = (context * symbols + letter) % contexts
    return np.array(codes[200:], dtype=np.int32)


def trial(case: Case, ratio: float, seed: int, planted: int = 0, copies: int = 0) -> list[bool]:
    """Whether there is a pattern if the reference is taken for the truth, and in `coreset`.

    With `copies` of a word of `planted` letters, it is whether the first pattern lies on those:
    half of what it covers is planted, and it covers half of what is planted.
    """
    random = np.random.default_rng([seed, case.symbols, round(10 * ratio)])
    source = draw_source(case, random)
    scope = Scope(case.symbols, 3, case.longest, case.mismatches)

    def text_of(length: int) -> Text:
        gaps = np.arange(length) % (case.length // case.series) == 0
        gaps[0] = False
        return Text(walk(source, length, random), room_before_gaps(gaps & (case.series > 1)), scope)

    text, normal = text_of(case.length), text_of(round(ratio * case.length))
    word, is_planted = random.integers(case.symbols, size=planted), np.zeros(len(text), np.bool_)
    for start in 25 * random.permutation(case.length // 25)[:copies]:
        text.codes[start : start + planted], is_planted[start : start + planted] = word, True
    tree, verdicts = text.tree(), []
    for learn in (background.fit, partial(background.posterior, tested=len(text))):
        chain = learn(normal.codes, normal.room, case.symbols, case.order, case.longest)
        found, level = patterns.significant(text, tree, chain, ALPHA)
        if copies and len(found):
            first = core_set(text, chain, found, level, 1).chosen
            covered = found.occurrences(first).depth(len(text)) > 0
            both = int((covered & is_planted).sum())
            verdicts.append(2 * both >= max(int(covered.sum()), planted * copies))
        else:
            verdicts.append(len(found) > 0)
    return verdicts


def shares(case: Case, ratio: float, trials: int, planted: int = 0, copies: int = 0) -> list[float]:
    """The mean of `trial`."""
    verdicts = [trial(case, ratio, seed, planted, copies) for seed in range(trials)]
    return [float(share) for share in np.mean(verdicts, axis=0)]
