"""Rule pruning: few rules that cover what the whole grammar covers (Senin et al. 2018)."""

import numpy as np

from surprise_cli.algorithms.grammar import Grammar
from surprise_cli.kernels.pruning import covering_rules


def pruned(grammar: Grammar, tokens: int) -> Grammar:
    """All occurrences of the rules that are kept, numbered anew from 1 as they first occur.

    The rule that covers most tokens not yet covered is taken, again and again; on a tie, the one
    that occurs first. Then each rule is dropped whose tokens all lie in others that are left. So
    every rule that is kept covers some token alone, and pruning again changes nothing.
    """
    rule, spans = _numbered_in_order(grammar).rule, grammar.tokens
    start, end = np.ascontiguousarray(spans.start), np.ascontiguousarray(spans.end)
    is_kept = covering_rules(rule, start, end, tokens)
    kept = is_kept[rule]
    return Grammar(np.cumsum(is_kept.astype(np.int64))[rule[kept]], spans[kept])


def _numbered_in_order(grammar: Grammar) -> Grammar:
    if (np.diff(np.maximum.accumulate(grammar.rule), prepend=0) <= 1).all():
        return grammar
    count = len(grammar.rule)
    first = np.full(grammar.rule.max(initial=0) + 1, count)
    np.minimum.at(first, grammar.rule, np.arange(count))
    in_order = grammar.rule[np.sort(first[first < count])]
    number = np.zeros(len(first), dtype=np.int64)
    number[in_order] = np.arange(1, len(in_order) + 1)
    return Grammar(number[grammar.rule], grammar.tokens)
