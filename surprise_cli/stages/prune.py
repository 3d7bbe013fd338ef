"""`prune`: from a grammar to one with few rules."""

import numpy as np

from surprise_cli.algorithms.grammar import Grammar
from surprise_cli.algorithms.pruning import pruned
from surprise_cli.errors import counted
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.grammars import grammar_table
from surprise_cli.stages.inputs import GRAMMAR, takes
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.kinds.batch import Batch, Result
from surprise_cli.tables.kinds.rules import read_rules, rule_counts
from surprise_cli.tables.kinds.token_batch import read_alike


@takes(GRAMMAR)
@batch_stage(Kind.GRAMMAR)
def prune(batch: Batch, /) -> Result:
    """Keep few rules that together cover every token that the grammar covers."""
    tokens = read_alike(batch)
    grammar = Grammar(*read_rules(batch.table, tokens))
    # `read_rules` has added the number of each series' first token to its rules.
    rules_before = np.diff(
        np.searchsorted(np.flatnonzero(grammar.frequency()), tokens.series.end, side="right"),
        prepend=0,
    )
    grammar = pruned(grammar, len(tokens))
    rules_kept = rule_counts(grammar.rule, grammar.tokens, tokens)
    batch.note(
        f"kept {kept:,} of {counted(before, 'rule')}."
        for kept, before in zip(rules_kept.tolist(), rules_before.tolist(), strict=True)
    )
    return grammar_table(batch, tokens, grammar)
