"""`rules`: a grammar's rules, as motifs."""

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.grammar import Grammar, in_samples
from surprise_cli.arrays import IntArray
from surprise_cli.stages.frame import stage
from surprise_cli.stages.settings import check_count
from surprise_cli.tables import columns, results
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.rules import read_rules
from surprise_cli.tables.tokens import Tokens, read_tokens


@stage(Kind.GRAMMAR)
def rules(table: pa.Table, /, *, occurrences: bool = False, top: int | None = None) -> pa.Table:
    """List the rules, most frequent first, or with `occurrences` the places where they occur."""
    check_count("--top", top)
    tokens = read_tokens(table)
    grammar = Grammar(*read_rules(table, tokens))
    frequency, samples = grammar.frequency(), in_samples(grammar.tokens, tokens.spans)
    _, first = np.unique(grammar.rule, return_index=True)
    example = first[
        np.lexsort((first, -grammar.tokens.length[first], -frequency[grammar.rule[first]]))
    ][:top]
    rule, pattern = grammar.rule[example], tokens.spell(grammar.tokens[example])
    if occurrences:
        rank = np.zeros(len(frequency), dtype=np.int64)
        rank[rule] = np.arange(1, len(rule) + 1)
        listed = np.argsort(rank[grammar.rule], kind="stable")[
            len(grammar.rule) - frequency[rule].sum() :
        ]
        of = grammar.rule[listed]
        pattern = columns.coded((rank[of] - 1).astype(np.int32), columns.whole(pattern))
        score = frequency[of].astype(np.float64)
        return results.places(table, rank[of], samples[listed], score, pattern=pattern, rule=of)
    parents = grammar.parents()
    written = (parents < 0) | np.isin(parents, first)
    covered = np.bincount(grammar.rule, samples.length, len(frequency))
    return results.patterns(
        pattern,
        grammar.tokens.length[example],
        frequency[rule],
        rule=rule,
        uses=np.bincount(grammar.rule[written], minlength=len(frequency))[rule],
        samples=np.rint(covered[rule] / frequency[rule]).astype(np.int64),
        body=columns.texts(_bodies(grammar, parents, example, tokens)),
    )


def _bodies(grammar: Grammar, parents: IntArray, examples: IntArray, tokens: Tokens) -> list[str]:
    """The right-hand side of each example's rule, with `R7` for rule 7."""
    by_parent = np.argsort(parents, kind="stable")
    bounds = np.searchsorted(parents[by_parent], [examples, examples + 1]).T.tolist()
    start, end, symbols = grammar.tokens.start, grammar.tokens.end, tokens.labels.to_pylist()
    joint = tokens.joint or " "
    bodies = []
    for example, (first, last) in zip(examples.tolist(), bounds, strict=True):
        at, parts = start[example], []
        for child in by_parent[first:last].tolist():
            parts += [symbols[code] for code in tokens.codes[at : start[child]].tolist()]
            parts.append(f"R{grammar.rule[child]}")
            at = end[child]
        parts += [symbols[code] for code in tokens.codes[at : end[example]].tolist()]
        bodies.append(joint.join(parts))
    return bodies
