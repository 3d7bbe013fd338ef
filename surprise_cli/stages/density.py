"""`density`: how many rules cover each sample."""

import numpy as np

from surprise_cli.algorithms.density import missing_density, window_cover
from surprise_cli.algorithms.grammar import in_samples
from surprise_cli.algorithms.peaks import highest_hills
from surprise_cli.algorithms.ranking import best_of_each, ranks
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.settings import how_many
from surprise_cli.tables.kinds import Kind, results
from surprise_cli.tables.kinds.batch import Batch, Result
from surprise_cli.tables.kinds.rules import read_rules
from surprise_cli.tables.kinds.samples import Samples
from surprise_cli.tables.kinds.token_batch import read_alike


@batch_stage(Kind.GRAMMAR)
def density(batch: Batch, /, *, top: int | None = None, threshold: float | None = None) -> Result:
    """Score each sample by the rule density that it lacks; with `top` or `threshold`, find dips."""
    grammar, tokens = batch.table, read_alike(batch)
    _, occurrences = read_rules(grammar, tokens)
    has_none = np.bincount(tokens.owner[occurrences.start], minlength=len(batch)) == 0
    batch.warn(has_none, "the grammar has no rules, so no sample stands out.")
    count = in_samples(occurrences, tokens.spans).depth(len(grammar))
    stretches, recipe = in_samples(tokens.stretches, tokens.spans), tokens.recipe
    score = window_cover(stretches, recipe.window, recipe.step, len(grammar))
    for rows in batch.rows.slices():
        score[rows] = missing_density(count[rows], score[rows])
    if top is None and threshold is None:
        return batch.result(results.scores(grammar, score, density=count))

    breaks = np.array(recipe.breaks or (), dtype=np.int64)
    curve, top = Samples.spaced(score, breaks[breaks < len(grammar)]), how_many(top, threshold)
    summits, dips = highest_hills(curve.values, top if len(batch) == 1 else None, threshold)
    lowest = curve.row(summits)
    owner = np.searchsorted(batch.rows.end, lowest, side="right")
    kept = best_of_each(np.arange(len(lowest)), owner, top)
    lowest, owner = lowest[kept], owner[kept]
    table = results.places(
        grammar, ranks(owner), curve.rows(dips[kept]), score[lowest], density=count[lowest]
    )
    return batch.result(table, owner)
