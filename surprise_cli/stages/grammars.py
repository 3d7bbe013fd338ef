"""What the stages that write a grammar share."""

from collections.abc import Callable

from surprise_cli.algorithms.grammar import Grammar
from surprise_cli.arrays import BoolArray, CodeArray
from surprise_cli.choices import Reduction
from surprise_cli.errors import counted
from surprise_cli.stages.reducing import reduced
from surprise_cli.tables.kinds.batch import Batch, Result
from surprise_cli.tables.kinds.rules import rule_counts, rules_column
from surprise_cli.tables.kinds.token_batch import TokenBatch, read_alike


def induced(
    batch: Batch, algorithm: Callable[[CodeArray, BoolArray], Grammar], reduce: Reduction | None
) -> Result:
    """The grammar that an algorithm finds in each series of symbols."""
    tokens = read_alike(batch)
    tokens = reduced(tokens, reduce or ("exact" if tokens.recipe.overlaps else "none"))
    # No two series share one of these codes, and so none share a rule.
    grammar = algorithm(tokens.alphabets.codes, tokens.after_gap)
    counts = rule_counts(grammar.rule, grammar.tokens, tokens)
    batch.note(
        f"{counted(size, 'token')}, {counted(rules, 'rule')}."
        for size, rules in zip(tokens.series.length.tolist(), counts.tolist(), strict=True)
    )
    return grammar_table(batch, tokens, grammar)


def grammar_table(batch: Batch, tokens: TokenBatch, grammar: Grammar) -> Result:
    """The tokens with a grammar whose rules are numbered in the order in which they first occur."""
    column = rules_column(grammar.rule, grammar.tokens, tokens)
    return batch.result(tokens.table(batch.table, rules=column))
