"""`sequitur`: from symbols to a grammar."""

from surprise_cli.algorithms.grammar import induce
from surprise_cli.choices import Reduction
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.grammars import induced
from surprise_cli.stages.inputs import SYMBOLS, takes
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.kinds.batch import Batch, Result


@takes(SYMBOLS)
@batch_stage(Kind.SYMBOLS)
def sequitur(batch: Batch, /, *, reduce: Reduction | None = None) -> Result:
    """Induce a grammar. `reduce` defaults to `exact` where windows overlap, and else to `none`."""
    return induced(batch, induce, reduce)
