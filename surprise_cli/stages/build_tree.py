"""`build-tree`: from symbols to their suffix tree."""

import numpy as np

from surprise_cli.algorithms import suffix_tree
from surprise_cli.choices import Reduction
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.inputs import SYMBOLS, takes
from surprise_cli.stages.reducing import reduced
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.kinds.batch import Batch, Result
from surprise_cli.tables.kinds.token_batch import read_alike
from surprise_cli.tables.kinds.trees import tree_table


@takes(SYMBOLS)
@batch_stage(Kind.SYMBOLS)
def build_tree(batch: Batch, /, *, reduce: Reduction | None = None) -> Result:
    """Add each token's `rank` among the sorted suffixes, and its `lcp` with the one before."""
    tokens = reduced(read_alike(batch), reduce or "none")
    tree = suffix_tree.build(tokens.codes, tokens.after_gap, tokens.group)
    rank = tree.rank
    if tokens.group is not None:
        rank = rank - tokens.by_token(tokens.series.start.astype(np.int32))
    return batch.result(tree_table(batch.table, tokens, rank, tree.lcp.take(tree.rank)))
