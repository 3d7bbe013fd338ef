"""`density`: how many rules cover each sample."""

import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.density import missing_density, window_cover
from surprise_cli.algorithms.grammar import in_samples
from surprise_cli.algorithms.peaks import highest_hills
from surprise_cli.stages.frame import stage
from surprise_cli.stages.settings import how_many
from surprise_cli.tables import results
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.rules import read_rules
from surprise_cli.tables.samples import Samples, breaks_of
from surprise_cli.tables.tokens import read_tokens


@stage(Kind.GRAMMAR)
def density(
    grammar: pa.Table, /, *, top: int | None = None, threshold: float | None = None
) -> pa.Table:
    """Score each sample by the rule density that it lacks; with `top` or `threshold`, find dips."""
    tokens = read_tokens(grammar)
    _, occurrences = read_rules(grammar, tokens)
    if not len(occurrences):
        report.warn("the grammar has no rules, so no sample stands out.")
    count = in_samples(occurrences, tokens.spans).depth(len(grammar))
    stretches, recipe = in_samples(tokens.stretches, tokens.spans), tokens.recipe
    score = missing_density(
        count, window_cover(stretches, recipe.window, recipe.step, len(grammar))
    )
    if top is None and threshold is None:
        return results.scores(grammar, score, density=count)
    curve = Samples.spaced(score, breaks_of(grammar))
    summits, dips = highest_hills(curve.values, how_many(top, threshold), threshold)
    lowest = curve.row(summits)
    return results.findings(grammar, curve.rows(dips), score[lowest], density=count[lowest])
