"""`sequitur`: from symbols to a grammar."""

from surprise_cli.algorithms.grammar import induce
from surprise_cli.errors import counted
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.reducing import reduced
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.kinds.batch import Batch, Result
from surprise_cli.tables.kinds.recipe import Reduction
from surprise_cli.tables.kinds.rules import rule_counts, rules_column
from surprise_cli.tables.kinds.token_batch import read_alike


@batch_stage(Kind.SYMBOLS)
def sequitur(batch: Batch, /, *, reduce: Reduction | None = None) -> Result:
    """Induce a grammar. `reduce` defaults to `exact` where windows overlap, and else to `none`."""
    tokens = read_alike(batch)
    tokens = reduced(tokens, reduce or ("exact" if tokens.recipe.overlaps else "none"))
    # No two series share one of these codes, and so none share a rule.
    grammar = induce(tokens.alphabets.codes, tokens.after_gap)
    counts = rule_counts(grammar.rule, grammar.tokens, tokens)
    batch.note(
        f"{counted(size, 'token')}, {counted(rules, 'rule')}."
        for size, rules in zip(tokens.series.length.tolist(), counts.tolist(), strict=True)
    )
    column = rules_column(grammar.rule, grammar.tokens, tokens)
    return batch.result(tokens.table(batch.table, rules=column))
