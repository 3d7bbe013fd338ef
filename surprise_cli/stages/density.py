"""`density`: how many rules cover each sample."""

import numpy as np

from surprise_cli.algorithms.density import minimal_intervals, missing_density, window_cover
from surprise_cli.algorithms.grammar import in_samples
from surprise_cli.algorithms.peaks import highest_hills
from surprise_cli.algorithms.ranking import best_of_each, ranks
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.inputs import GRAMMAR, takes
from surprise_cli.stages.settings import how_many
from surprise_cli.tables.kinds import Kind, results
from surprise_cli.tables.kinds.batch import Batch, Result
from surprise_cli.tables.kinds.rules import read_rules
from surprise_cli.tables.kinds.samples import Samples
from surprise_cli.tables.kinds.token_batch import read_alike


@takes(GRAMMAR)
@batch_stage(Kind.GRAMMAR)
def density(
    batch: Batch,
    /,
    *,
    top: int | None = None,
    threshold: float | None = None,
    minimal: bool = False,
) -> Result:
    """Score each sample by the rule density that it lacks; with `top` or `threshold`, find dips.

    With `minimal`, a finding is only the bottom of its dip. Alone, it gives all that tie for first.
    """
    grammar, tokens = batch.table, read_alike(batch)
    _, occurrences = read_rules(grammar, tokens)
    has_none = np.bincount(tokens.owner[occurrences.start], minlength=len(batch)) == 0
    batch.warn(has_none, "the grammar has no rules, so no sample stands out.")
    count = in_samples(occurrences, tokens.spans).depth(len(grammar))
    stretches, recipe = in_samples(tokens.stretches, tokens.spans), tokens.recipe
    score = window_cover(stretches, recipe.window, recipe.step, len(grammar))
    for rows in batch.rows.slices():
        score[rows] = missing_density(count[rows], score[rows])
    has_limit = top is not None or threshold is not None
    if not has_limit and not minimal:
        return batch.result(results.scores(grammar, score, density=count))

    breaks = np.array(recipe.breaks or (), dtype=np.int64)
    curve = Samples.spaced(score, breaks[breaks < len(grammar)])
    top = how_many(top, threshold) if has_limit else None
    summits, dips = highest_hills(curve.values, top if len(batch) == 1 else None, threshold)
    if minimal:
        level = Samples.spaced(count.astype(np.float64), curve.breaks).values
        summits, dips = minimal_intervals(level, curve.values, summits, dips)
    lowest = curve.row(summits)
    owner = np.searchsorted(batch.rows.end, lowest, side="right")
    kept = best_of_each(np.arange(len(lowest)), owner, top)
    if not has_limit:
        best = np.zeros(len(batch))
        np.maximum.at(best, owner, score[lowest])
        kept = kept[(score[lowest] == best[owner])[kept]]
    lowest, owner = lowest[kept], owner[kept]
    table = results.places(
        grammar, ranks(owner), curve.rows(dips[kept]), score[lowest], density=count[lowest]
    )
    return batch.result(table, owner)
