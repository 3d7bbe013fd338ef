"""Rare Rule Anomaly: discords among the stretches that a grammar marks (Senin et al. 2015, 4.2)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.grammar import Grammar, in_samples, outside_rules
from surprise_cli.algorithms.peaks import best_apart
from surprise_cli.arrays import BoolArray, CodeArray, FloatArray, IntArray, Spans


@dataclass(frozen=True)
class Candidates:
    """Ordered by start, then by end. `rule` is 0 for a run of tokens that is in no rule."""

    spans: Spans
    rule: IntArray

    def guesses(self) -> Iterator[CodeArray]:
        """Where each candidate's rule occurs next, and last: the paper's inner ordering."""
        by_rule = np.argsort(self.rule, kind="stable")
        for turn in (-1, 1):
            places = np.empty(len(self.rule), dtype=np.int32)
            places[by_rule] = self.spans.start[np.roll(by_rule, turn)]
            yield places

    def starts(self, samples: int) -> BoolArray:
        """At which samples a candidate starts."""
        starts = np.zeros(samples, dtype=np.bool_)
        starts[self.spans.start] = True
        return starts


def candidates(grammar: Grammar, tokens: Spans, after_gap: BoolArray) -> Candidates:
    """All rule occurrences, and all maximal runs of tokens that are in none."""
    outside = outside_rules(grammar, after_gap)
    runs = Spans(
        np.append(grammar.tokens.start, outside.start), np.append(grammar.tokens.end, outside.end)
    )
    rule = np.pad(grammar.rule, (0, len(outside)))
    order = np.lexsort((runs.end, runs.start))
    return Candidates(in_samples(runs[order], tokens), rule[order])


def highest_covering(spans: Spans, score: FloatArray, samples: int) -> FloatArray:
    """For each sample, the highest score of the spans that cover it; NaN if none does."""
    # Each span is two blocks whose length is a power of two, and each block is two of half that.
    level = np.frexp(spans.length)[1] - 1
    highest = np.full(samples, np.nan)
    for power in range(int(level.max(initial=-1)), -1, -1):
        size, own = 1 << power, level == power
        highest[size:] = np.fmax(highest[size:], highest[:-size])
        np.fmax.at(highest, spans.start[own], score[own])
        np.fmax.at(highest, spans.end[own] - size, score[own])
    return highest


def one_for_each_start(spans: Spans, score: FloatArray) -> IntArray:
    """Of the spans that share a start, the finding if one of them is, and else the best."""
    is_passed_over = np.ones(len(spans), dtype=np.bool_)
    if len(spans):
        is_passed_over[best_apart(score, spans.__getitem__, None, None)] = False
    order = np.lexsort((-score, is_passed_over, spans.start))
    return order[np.diff(spans.start[order], prepend=-1) > 0]
