"""A grammar as the occurrences of its rules (Senin et al. 2015, sections 3.3 to 3.5)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from surprise_cli.arrays import BoolArray, CodeArray, IntArray, Spans
from surprise_cli.kernels.repair import induce as repair_kernel
from surprise_cli.kernels.sequitur import induce as sequitur_kernel

_Kernel = Callable[[CodeArray], tuple[IntArray, IntArray, IntArray]]


@dataclass(frozen=True)
class Grammar:
    """Each occurrence of a rule, nested ones included, ordered by start and outermost first."""

    rule: IntArray
    tokens: Spans

    def frequency(self) -> IntArray:
        """How often each rule occurs, by its number."""
        return np.bincount(self.rule, minlength=1)

    def parents(self) -> IntArray:
        """For each occurrence, the one that it lies directly within; -1 at the top level."""
        order = np.arange(len(self.rule))
        depth = order - np.searchsorted(np.sort(self.tokens.end), self.tokens.start, side="right")
        by_depth = np.sort(depth * len(order) + order)
        above = by_depth[np.searchsorted(by_depth, (depth - 1) * len(order) + order) - 1]
        return np.where(depth > 0, above % max(len(order), 1), -1)


def induce(codes: CodeArray, after_gap: BoolArray) -> Grammar:
    """Sequitur's grammar of the tokens, in which no rule spans a gap."""
    return _between_gaps(sequitur_kernel, codes, after_gap)


def repair(codes: CodeArray, after_gap: BoolArray) -> Grammar:
    """Re-Pair's grammar of the tokens (Larsson and Moffat 1999), in which no rule spans a gap.

    The most frequent pair becomes a rule, until none repeats. Pairs are counted and replaced from
    the left, without overlap. A tie goes to the pair that appeared at the earliest step, and then
    to the one that appeared further left. At the end, a rule that is used once is dissolved into
    the rule that uses it, as in Sequitur.
    """
    return _between_gaps(repair_kernel, codes, after_gap)


def _between_gaps(kernel: _Kernel, codes: CodeArray, after_gap: BoolArray) -> Grammar:
    gaps = np.flatnonzero(after_gap)
    # A token that occurs only once can be part of no rule.
    unique = codes.max(initial=0) + 1 + np.arange(len(gaps))
    rule, start, end = kernel(np.insert(codes, gaps, unique))
    if len(gaps):
        shift = np.searchsorted(gaps + np.arange(len(gaps)), start)
        start -= shift
        end -= shift
    return Grammar(rule, Spans(start, end))


def in_samples(runs: Spans, tokens: Spans) -> Spans:
    """The samples that runs of tokens stand for (section 3.4)."""
    return Spans(tokens.start[runs.start], tokens.end[runs.end - 1])


def outside_rules(grammar: Grammar, after_gap: BoolArray) -> Spans:
    """The maximal runs of tokens that are in no rule (section 4.2). A gap ends a run."""
    outside = grammar.tokens.depth(len(after_gap)) == 0
    continues = outside & np.roll(outside, 1) & ~after_gap
    continues[:1] = False
    last = outside & ~np.roll(continues, -1)
    return Spans(np.flatnonzero(outside & ~continues), np.flatnonzero(last) + 1)
