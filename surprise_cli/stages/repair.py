"""`repair`: from symbols to a grammar, by Re-Pair."""

from surprise_cli.algorithms import grammar
from surprise_cli.choices import Reduction
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.grammars import induced
from surprise_cli.stages.inputs import SYMBOLS, takes
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.kinds.batch import Batch, Result


@takes(SYMBOLS)
@batch_stage(Kind.SYMBOLS)
def repair(batch: Batch, /, *, reduce: Reduction | None = None) -> Result:
    """Induce a grammar by Re-Pair. `reduce` and the table are as for `sequitur`."""
    return induced(batch, grammar.repair, reduce)
