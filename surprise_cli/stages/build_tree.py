"""`build-tree`: from symbols to their suffix tree."""

import pyarrow as pa

from surprise_cli.algorithms import suffix_tree
from surprise_cli.stages.frame import stage
from surprise_cli.stages.reducing import reduced
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.recipe import Reduction
from surprise_cli.tables.tokens import read_tokens
from surprise_cli.tables.trees import tree_table


@stage(Kind.SYMBOLS)
def build_tree(symbols: pa.Table, /, *, reduce: Reduction | None = None) -> pa.Table:
    """Add each token's `rank` among the sorted suffixes, and its `lcp` with the one before."""
    tokens = reduced(read_tokens(symbols), reduce or "none")
    tree = suffix_tree.build(tokens.codes, tokens.after_gap)
    return tree_table(symbols, tokens, tree.rank, tree.lcp.take(tree.rank))
