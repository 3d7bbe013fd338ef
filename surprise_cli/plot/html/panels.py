"""The charts of one series: its values or tokens, its columns if it is wide, and its score."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import FloatArray, Spans
from surprise_cli.escapes import one_line
from surprise_cli.plot.bands import Band
from surprise_cli.plot.findings import Finding, spans_of
from surprise_cli.plot.html.clock import Clock
from surprise_cli.plot.html.packing import Panel
from surprise_cli.stages.outliers import FROM_PEERS
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import ALARM_LEVEL, BAND, WIDE, has_candidates, series, wide

MOST_COLUMNS = 40
_MOST_LABELS, _LABEL = 300, 140
_LEAST_RATE_BARS, _RATE_BARS = 10, 300
_RATE_STEPS = {
    **{1: "second", 10: "10 seconds", 60: "minute", 300: "5 minutes", 900: "15 minutes"},
    **{3600: "hour", 21600: "6 hours", 86400: "day", 604800: "week"},
}
# A close-up reaches three times a finding's length to either side, and 100 rows at least.
_LENGTHS_AROUND, _ROWS_AROUND = 3, 100


def panels_of(
    table: pa.Table, clock: Clock, findings: list[Finding], has_alarms: bool, name: str
) -> list[Panel]:
    """From the top down. `name` is what a single column of values is called."""
    near, present = _around(spans_of(findings), len(table)), table.column_names

    def panel(title: str, style: str, y: FloatArray, **more: object) -> Panel:
        y = np.where(np.isinf(y), np.nan, y)
        return Panel(one_line(title, 80), style, clock.x, {"y": y}, close_ups=near, traits=more)

    if names := column_order(table, findings):
        shown = names[:MOST_COLUMNS]
        rows = wide.matrix(table, shown)
        panels = [panel(one, "line", y, isColumn=True) for one, y in zip(shown, rows, strict=True)]
    elif "value" in present:
        panels = [panel(name, "line", columns.floats(table["value"]))]
        if set(BAND) <= set(present) and (band := Band.of(table)):
            panels[0].curves.update(vars(band))
        elif FROM_PEERS in present:
            panels[0].curves["expected"] = _floats(table, FROM_PEERS)
    elif "symbol" in present:
        rarity, labels = _rarity(table)
        kind = "kind of message" if series.is_log(table) else "symbol"
        dots = panel(f"{kind}, the rarest on top", "dots", rarity, labels=labels)
        panels = [*_rate(clock, rarity), dots]
    else:
        panels = []
    if has_candidates(present):
        panels.append(panel("distance to the nearest match", "bars", _floats(table, "distance")))
    if "density" in present:
        panels.append(panel("rules that cover it", "line", _floats(table, "density"), isLow=True))
    if "score" in present or findings:
        score = _floats(table, "score") if "score" in present else _as_steps(findings, len(table))
        title = "score" if "score" in present else "score of the findings"
        level = ALARM_LEVEL if has_alarms else None
        panels.append(panel(title, "score", score, level=level, isStepped="score" not in present))
    return panels


def column_order(table: pa.Table, findings: list[Finding]) -> list[str]:
    """The columns of a wide series. Each finding's first comes before any finding's second."""
    filled = [n for n in wide.names_of(table) if table[WIDE + n].null_count < len(table)]
    places = sorted(
        (depth, at, name)
        for at, one in enumerate(findings)
        for depth, name in enumerate(one.columns)
    )
    known = set(filled)
    return list(dict.fromkeys([*(name for _, _, name in places if name in known), *filled]))


def _floats(table: pa.Table, name: str) -> FloatArray:
    return columns.floats(table[name])


def _around(found: Spans, rows: int) -> Spans:
    margin = np.maximum(_LENGTHS_AROUND * found.length, _ROWS_AROUND)
    return Spans((found.start - margin).clip(0), (found.end + margin).clip(max=rows))


def _as_steps(findings: list[Finding], rows: int) -> FloatArray:
    score = np.zeros(rows)
    for one in reversed(findings):
        score[one.rows] = one.score
    return score


def _rarity(table: pa.Table) -> tuple[FloatArray, dict[int, str]]:
    """Each token's place among the symbols, the commonest first, and the text of some places."""
    codes, names = columns.codes_and_names(table["symbol"])
    is_token = np.append(columns.integers(pc.binary_length(names)) > 0, False)
    rows = np.flatnonzero(is_token[codes])  # A line that continues an entry has an empty symbol.
    used, first, counts = np.unique(codes[rows], return_index=True, return_counts=True)
    order = np.lexsort((first, -counts))
    place = np.full(len(names) + 1, np.nan)
    place[used[order]] = np.arange(len(used))
    texts = table["template" if series.is_log(table) else "symbol"]
    half = _MOST_LABELS // 2
    labelled = sorted({*range(len(used))[:half], *range(len(used))[-half:]})
    cells = (texts[int(rows[first[order[at]]])].as_py() or "" for at in labelled)
    return place[codes], {
        at: one_line(cell, _LABEL) for at, cell in zip(labelled, cells, strict=True)
    }


def _rate(clock: Clock, tokens: FloatArray) -> list[Panel]:
    """How many tokens came in each minute or other step, if they have dates."""
    if not clock.is_dated:
        return []
    span = abs(clock.x[-1] - clock.x[0])
    step = next((step for step in _RATE_STEPS if span / step <= _RATE_BARS), None)
    if step is None or span < _LEAST_RATE_BARS * step:
        return []
    steps = (clock.x // step).astype(np.int64)
    counts = np.bincount(steps - steps.min(), ~np.isnan(tokens)).astype(np.float64)
    middles = (np.arange(len(counts)) + steps.min() + 0.5) * step
    name = f"messages per {_RATE_STEPS[step]}"
    return [Panel(name, "bars", middles, {"y": counts}, False, traits={"step": step})]
