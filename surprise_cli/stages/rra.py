"""`rra`: discords of any length, among the stretches that a grammar marks."""

from typing import Literal

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.discords import Matching, rank
from surprise_cli.algorithms.grammar import Grammar
from surprise_cli.algorithms.rra import candidates
from surprise_cli.algorithms.windows import DEFAULT_FLAT, slide
from surprise_cli.stages.frame import stage
from surprise_cli.stages.settings import check_choice, check_range, how_many
from surprise_cli.tables.kinds import Kind, results
from surprise_cli.tables.kinds.rules import read_rules
from surprise_cli.tables.kinds.samples import samples_of
from surprise_cli.tables.kinds.tokens import read_tokens, refuse_edits


@stage(Kind.GRAMMAR)
def rra(
    table: pa.Table,
    /,
    *,
    neighbors: Literal["all", "rules"] = "all",
    flat: float = DEFAULT_FLAT,
    raw: bool = False,
    stats: bool = False,
    top: int | None = None,
    threshold: float | None = None,
) -> pa.Table:
    """Rank the grammar's stretches by the distance to their nearest match, over their length."""
    check_choice("--neighbors", neighbors, ("all", "rules"))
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
