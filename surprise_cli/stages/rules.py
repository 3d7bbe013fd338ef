"""`rules`: a grammar's rules, as motifs."""

import numpy as np

from surprise_cli.algorithms.grammar import Grammar, in_samples
from surprise_cli.algorithms.ranking import best_of_each, ranks
from surprise_cli.arrays import IntArray
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.inputs import GRAMMAR, takes
from surprise_cli.stages.settings import checked_count
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind, results
from surprise_cli.tables.kinds.batch import Batch, Result
from surprise_cli.tables.kinds.rules import read_rules
from surprise_cli.tables.kinds.token_batch import read_alike
from surprise_cli.tables.kinds.tokens import Tokens


@takes(GRAMMAR)
@batch_stage(Kind.GRAMMAR)
def rules(batch: Batch, /, *, occurrences: bool = False, top: int | None = None) -> Result:
    """List the rules, most frequent first, or with `occurrences` the places where they occur."""
    top = checked_count("--top", top)
    tokens = read_alike(batch)
    grammar = Grammar(*read_rules(batch.table, tokens))
    frequency, samples = grammar.frequency(), in_samples(grammar.tokens, tokens.spans)
    owner = tokens.owner[grammar.tokens.start]
    number = grammar.rule - tokens.series.start[owner]
    _, first = np.unique(grammar.rule, return_index=True)
    best = first[
        np.lexsort((first, -grammar.tokens.length[first], -frequency[grammar.rule[first]]))
    ]
    example = best_of_each(best, owner[best], top)
    rule, pattern = grammar.rule[example], tokens.spell(grammar.tokens[example])
    rank = ranks(owner[example])
    if occurrences:
        place = np.full(len(frequency), -1)
        place[rule] = np.arange(len(rule))
        listed = np.argsort(place[grammar.rule], kind="stable")[
            len(grammar.rule) - frequency[rule].sum() :
        ]
        of = grammar.rule[listed]
        table = results.places(
            batch.table,
            rank[place[of]],
            samples[listed],
            frequency[of].astype(np.float64),
            pattern=columns.coded(place[of].astype(np.int32), columns.whole(pattern)),
            rule=number[listed],
        )
        return batch.result(table, owner[listed])
    parents = grammar.parents()
    written = (parents < 0) | np.isin(parents, first)
    covered = np.bincount(grammar.rule, samples.length, len(frequency))
    table = results.patterns(
        pattern,
        grammar.tokens.length[example],
        frequency[rule],
        rank=rank,
        rule=number[example],
        uses=np.bincount(grammar.rule[written], minlength=len(frequency))[rule],
        samples=np.rint(covered[rule] / frequency[rule]).astype(np.int64),
        body=columns.texts(_bodies(Grammar(number, grammar.tokens), parents, example, tokens)),
    )
    return batch.result(table, owner[example])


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
