"""What the page is told about each series. `assets/page.js` reads these keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli.choices import DateOrder
from surprise_cli.errors import counted
from surprise_cli.escapes import one_line
from surprise_cli.plot import wording
from surprise_cli.plot.charts import is_track, maps_of
from surprise_cli.plot.findings import Finding
from surprise_cli.plot.html import details, sentences
from surprise_cli.plot.html.clock import Clock
from surprise_cli.plot.html.exhibits import Exhibit
from surprise_cli.plot.html.packing import Panel
from surprise_cli.plot.html.panels import MOST_COLUMNS, column_order, panels_of
from surprise_cli.plot.maps import Map
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import WIDE, holds_only_tokens, series
from surprise_cli.tables.kinds.samples import breaks_of

# What a page has room for, beside its curves. The series share these evenly.
_FINDINGS, _DETAILED, _OCCURRENCES, _MAP_POINTS = 1500, 100, 20_000, 40_000
# The search for a match that the method did not name takes a pass over the series.
_SOUGHT_MATCHES = 5
_MOST_BREAKS = 500
PATTERN = 200
"""How many characters of a pattern are shown."""


@dataclass(frozen=True)
class Section:
    facts: dict[str, Any]
    panels: list[Panel]


@dataclass(frozen=True)
class PageOptions:
    """What all the series of a page have in common."""

    title: str = ""
    value: str = "value"
    """What a single column of values is called."""
    dates: DateOrder | None = None
    log: pa.Array | None = None
    """The lines of the raw log that the tokens were made from."""
    errors: Sequence[str] = ()
    """Why some of the input is not on the page."""
    warnings: Sequence[str] = ()
    method: str = ""
    count: int = 1
    """How many series share the page."""

    def share(self, total: int, least: int = 1) -> int:
        return max(total // self.count, least)


def section_of(exhibit: Exhibit, options: PageOptions) -> Section:
    table = exhibit.series
    findings, has_alarms = exhibit.listed()
    clock, shown = Clock.of(table, options.dates), findings[: options.share(_FINDINGS)]
    noun = "line" if series.is_log(table) else "row"
    names = column_order(table, findings)
    size = counted(len(table), noun) + f" of {len(names):,} columns" * bool(names)
    period = f", {clock.when(0, len(table), with_year=True)}" if clock.cells is not None else ""
    alarms = sum(one.is_alarm for one in findings)
    verdict = verdict_of(findings, has_alarms, exhibit.findings is not None)
    facts = {
        "name": one_line(exhibit.name or "", 200),
        "about": size + period + f" ({clock.zone_note})" * bool(clock.zone_note),
        "verdict": "not compared" if exhibit.was_left_out else verdict,
        "alarms": alarms,
        "isSearched": bool(verdict) and not exhibit.was_left_out,
        "rows": len(table),
        "noun": noun,
        "axis": {"isDated": clock.is_dated, "label": clock.label},
        "extent": clock.extent(0, len(table)),
        "breaks": [clock.extent(row - 1, row + 1) for row in _breaks(table, clock)],
        "findings": [_finding(one, at, exhibit, clock, options) for at, one in enumerate(shown)],
        "motifs": [] if exhibit.motifs is None else _motifs(exhibit.motifs, clock, options),
        "notes": _notes(len(findings) - len(shown), len(names) - MOST_COLUMNS),
    }
    if is_track(table):
        (track,) = maps_of({exhibit.name: table}, {exhibit.name: exhibit.findings})
        return Section(facts | {"map": _map(track, shown, options)}, [])
    return Section(facts, panels_of(table, clock, shown, has_alarms, options.value))


def _breaks(table: pa.Table, clock: Clock) -> list[int]:
    """The rows to which no line leads: those after a break of `--max-gap`, or a hole in time."""
    holes = [] if holds_only_tokens(table.column_names) else clock.holes().tolist()
    return list(dict.fromkeys([*breaks_of(table).tolist(), *holes]))[:_MOST_BREAKS]


def verdict_of(findings: list[Finding], has_alarms: bool, is_searched: bool) -> str:
    if has_alarms:
        return wording.alarm_count(sum(one.is_alarm for one in findings))
    return counted(len(findings), "finding") if is_searched else ""


def in_words(finding: Finding, when: str) -> dict[str, Any]:
    return {
        "when": when[:1].upper() + when[1:],
        "what": sentences.what_happened(finding),
        "kind": sentences.kind_of_event(finding),
        "score": finding.score_text,
        "level": "alarm" if finding.is_alarm else "quiet" if finding.is_below_alarm else "found",
    }


def _finding(
    finding: Finding, at: int, exhibit: Exhibit, clock: Clock, options: PageOptions
) -> dict[str, Any]:
    table, when = exhibit.series, clock.when(finding.start, finding.end)
    if series.is_log(table) and clock.cells is None:
        first, last = (table["line"][row].as_py() for row in (finding.start, finding.end - 1))
        when = f"line {first}" if first == last else f"lines {first} to {last}"
    margin = max(2 * (finding.end - finding.start), 48)
    facts = in_words(finding, when) | {
        "extent": clock.extent(finding.start, finding.end),
        "view": clock.extent(max(0, finding.start - margin), min(len(table), finding.end + margin)),
        "rows": [finding.start, finding.end],
        "columns": [one_line(name, 80) for name in finding.columns[:MOST_COLUMNS]],
        "rule": finding.cells.get("rule"),
    }
    if at >= options.share(_DETAILED):
        return facts
    if holds_only_tokens(table.column_names):
        return facts | {"lines": details.lines_of(finding, table, options.log)}
    is_a_shape = finding.has_alarm_scale and not finding.direction and not finding.columns
    if finding.neighbor is not None or (is_a_shape and at < options.share(_SOUGHT_MATCHES)):
        column = WIDE + finding.columns[0] if finding.columns else "value"
        if column in table.column_names:
            values = columns.floats(table[column])
            facts["match"] = details.match_of(finding, values, exhibit.reference, clock)
    return facts


def _motifs(occurrences: pa.Table, clock: Clock, options: PageOptions) -> list[dict[str, Any]]:
    """Each rule or pattern with its occurrences, as far as there is room for them."""
    rank, start, end = (columns.integers(occurrences[name]) for name in ("rank", "start", "end"))
    order = np.lexsort((start, rank))
    groups = np.split(order, np.flatnonzero(np.diff(rank[order])) + 1) if len(order) else []
    groups = groups[: options.share(_FINDINGS)]
    # A frequent rule gets the room that the rarer ones leave.
    sizes, most = np.array([len(group) for group in groups]), options.share(_OCCURRENCES)
    while most > 1 and sizes.clip(max=most).sum() > options.share(_OCCURRENCES):
        most = int(most * 0.9)
    motifs = []
    for group in groups:
        row, kept = occurrences.slice(group[0], 1).to_pylist()[0], group[:most]
        extents = np.sort([clock.x[start[kept]], clock.x[end[kept] - 1]], axis=0)
        motifs.append(
            {
                "rank": row["rank"],
                "rule": row.get("rule"),
                "pattern": one_line(row["pattern"] or "", PATTERN),
                "count": len(group),
                "rows": round(float((end - start)[group].mean())),
                "extents": extents.T.tolist(),
            }
        )
    return motifs


def _map(track: Map, findings: list[Finding], options: PageOptions) -> dict[str, Any]:
    """The track and its findings as SVG paths, in meters, with north up."""
    view = track.view()
    grain = max(view.width, view.height) / 20_000
    while len(track.path(grain)) > options.share(_MAP_POINTS) and grain < view.width + view.height:
        grain *= 1.5

    def path(rows: slice, most: int) -> str:
        points = track.path(grain, rows)[:most]
        is_first = np.append(True, np.isnan(points[:-1, 0]))
        return "".join(
            f"M{x:.1f} {-y:.1f}h0" if first else f"L{x:.1f} {-y:.1f}"
            for (x, y), first in zip(points.tolist(), is_first.tolist(), strict=True)
            if x == x  # A point of NaN parts two pieces.
        )

    def box(rows: slice, margin: float) -> list[float] | None:
        if not len(track.points_of(rows)):
            return None
        own = track.view(rows, margin)
        return [own.left, -own.bottom - own.height, own.width, own.height]

    room = options.share(_MAP_POINTS)
    return {
        "path": path(slice(None), 2 * room),
        "box": box(slice(None), 0.04),
        "findings": [
            {"path": path(one.rows, max(2, room // len(findings))), "box": box(one.rows, 1)}
            for one in findings
        ],
    }


def _notes(findings: int, more_columns: int) -> list[str]:
    left_out = {"finding": findings, "column": more_columns}
    return [
        f"This page has no room for {counted(count, f'more {noun}')}."
        for noun, count in left_out.items()
        if count > 0
    ]
