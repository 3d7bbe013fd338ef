"""`sequitur`: from symbols to a grammar."""

import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.grammar import induce
from surprise_cli.errors import counted
from surprise_cli.stages.frame import stage
from surprise_cli.stages.reducing import reduced
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.recipe import Reduction
from surprise_cli.tables.rules import rules_column
from surprise_cli.tables.tokens import read_tokens


@stage(Kind.SYMBOLS)
def sequitur(symbols: pa.Table, /, *, reduce: Reduction | None = None) -> pa.Table:
    """Induce a grammar. `reduce` defaults to `exact` where windows overlap, and else to `none`."""
    tokens = read_tokens(symbols)
    tokens = reduced(tokens, reduce or ("exact" if tokens.recipe.overlaps else "none"))
    grammar = induce(tokens.codes, tokens.after_gap)
    rules = int(grammar.rule.max(initial=0))
    report.note(f"{counted(len(tokens), 'token')}, {counted(rules, 'rule')}.")
    return tokens.table(symbols, rules=rules_column(grammar.rule, grammar.tokens, tokens))
