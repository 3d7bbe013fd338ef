"""Rare Rule Anomaly: discords among the stretches that a grammar marks (Senin et al. 2015, 4.2)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.grammar import Grammar, in_samples, outside_rules
from surprise_cli.arrays import BoolArray, CodeArray, IntArray, Spans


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
