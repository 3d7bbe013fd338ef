"""`rra`: discords of any length, among the stretches that a grammar marks."""

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.discords import Matching, rank
from surprise_cli.algorithms.grammar import Grammar
from surprise_cli.algorithms.matches import nearest_matches
from surprise_cli.algorithms.rra import Candidates, candidates, highest_covering, one_for_each_start
from surprise_cli.algorithms.windows import DEFAULT_FLAT, slide
from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.choices import Neighbors
from surprise_cli.errors import require
from surprise_cli.stages.frame import stage
from surprise_cli.stages.inputs import GRAMMAR, takes
from surprise_cli.stages.settings import check_choice, check_range, how_many
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind, results
from surprise_cli.tables.kinds.rules import read_rules
from surprise_cli.tables.kinds.samples import Samples, samples_of
from surprise_cli.tables.kinds.tokens import read_tokens, refuse_edits


@takes(GRAMMAR)
@stage(Kind.GRAMMAR)
def rra(
    table: pa.Table,
    /,
    *,
    neighbors: Neighbors = "all",
    flat: float = DEFAULT_FLAT,
    raw: bool = False,
    stats: bool = False,
    top: int | None = None,
    threshold: float | None = None,
    scores: bool = False,
) -> pa.Table:
    """Rank the grammar's stretches by the distance to their nearest match, over their length.

    With `scores`, give each sample the best score of the stretches that cover it.
    """
    require(
        not scores or (top is None and threshold is None),
        "--scores gives every sample's score. Leave out --top and --threshold.",
    )
    check_choice("--neighbors", neighbors, Neighbors)
    check_range("--flat", flat, 0)
    tokens, samples = read_tokens(table), samples_of(table)
    values, spans = samples.values, samples.positions(tokens.spans)
    grammar = Grammar(*read_rules(table, tokens))
    refuse_edits(np.isnan(values) & (spans.depth(len(values)) > 0), range(len(values)), "value")
    among = candidates(grammar, spans, tokens.after_gap)
    matching = Matching(
        tokens.recipe.window,
        slide(values, max(tokens.recipe.window, min(2, len(values))), flat).floor,
        raw,
        allowed=among.starts(len(values)) if neighbors == "rules" else None,
        by_length=True,
    )
    if scores:
        if stats:
            report.figure(f"{len(among.spans)} candidates, each against {len(values)} places")
        return _scores(table, samples, among, matching, grammar.frequency())
    found = rank(
        values, among.spans, matching, how_many(top, threshold), threshold, among.guesses()
    )
    if stats:
        report.figure(f"{found.cost}, for {len(among.spans)} candidates")
    rule = among.rule[found.candidate]
    return results.findings(
        table,
        samples.rows(found.spans),
        found.distance / found.spans.length,
        distance=found.distance,
        neighbor=samples.row(found.neighbor),
        rule=rule,
        frequency=grammar.frequency()[rule],
    )


def _scores(
    table: pa.Table, samples: Samples, among: Candidates, matching: Matching, frequency: IntArray
) -> pa.Table:
    """A row for each sample. Where a candidate starts, it has that candidate's columns too."""
    distance, neighbor = nearest_matches(samples.values, among.spans, matching)
    matched = np.flatnonzero(np.isfinite(distance))
    spans = samples.rows(among.spans[matched])
    score = distance[matched] / spans.length
    chosen = one_for_each_start(spans, score)
    shown, start = matched[chosen], spans.start[chosen]
    is_start = np.zeros(len(table), dtype=np.bool_)
    is_start[start] = True

    def at_starts(cells: IntArray | FloatArray) -> pa.Array:
        column = np.zeros(len(table), dtype=cells.dtype)
        column[start] = cells
        return columns.numbers(column, is_start)

    return results.scores(
        table,
        highest_covering(spans, score, len(table)),
        end=at_starts(spans.end[chosen]),
        distance=at_starts(distance[shown]),
        neighbor=at_starts(samples.row(neighbor[shown])),
        rule=at_starts(among.rule[shown]),
        frequency=at_starts(frequency[among.rule[shown]]),
    )
