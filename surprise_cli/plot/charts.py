"""What there is to draw in a table, whatever it is drawn with."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.errors import DataError, quoted, within
from surprise_cli.escapes import one_line
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import RESULTS, Kind, kind_of, require_kind, require_rows
from surprise_cli.tables.labels import by_name, matched, spans_in
from surprise_cli.tables.samples import breaks_of

_MOST_BARS = 30


@dataclass(frozen=True)
class Finding:
    rank: int
    start: int
    end: int
    score: float
    note: str
    neighbor: int | None
    """Where the method found its match."""
    distance: float | None


@dataclass(frozen=True)
class Lines:
    """One series. The first curve is the series itself, and any further one goes beneath it."""

    title: str
    curves: dict[str, FloatArray]
    time: pa.ChunkedArray | None
    findings: list[Finding]
    breaks: IntArray

    @property
    def values(self) -> FloatArray:
        return next(iter(self.curves.values()))

    def place(self, row: int) -> str:
        """A row as its time, if it has one."""
        return str(row) if self.time is None else one_line(self.time[row].as_py() or "", 32)


@dataclass(frozen=True)
class Bars:
    title: str
    labels: list[str]
    sizes: FloatArray


Chart = Lines | Bars


def envelope(curve: FloatArray, buckets: int) -> tuple[IntArray, FloatArray, FloatArray]:
    """The first row, least and most of each bucket, so that no spike is lost however many rows."""
    first = np.unique(np.arange(buckets) * len(curve) // buckets)
    return first, np.fmin.reduceat(curve, first), np.fmax.reduceat(curve, first)


def charts_of(table: pa.Table, findings: pa.Table | None, source: str) -> list[Chart]:
    kind = kind_of(table.column_names)
    if kind in RESULTS:
        if findings is not None:
            raise DataError(f"it holds {kind.value}, and --findings are laid over a series.")
        if kind is Kind.FINDINGS:
            report.warn(
                "these are findings alone. To see them on their series, run:\n"
                "  ... | surprise plot SERIES.csv --findings -"
            )
        return [_bars(table, kind)]
    require_rows(table)
    parts = by_name(table)
    found = _assigned(findings, parts, source) if findings is not None else {}
    return [_lines(name, part, found.get(name)) for name, part in parts.items()]


def _assigned(
    findings: pa.Table, parts: dict[str | None, pa.Table], source: str
) -> dict[str | None, pa.Table]:
    with within("the findings"):
        require_kind(findings.column_names, Kind.FINDINGS)
        spans_in(findings)
        named = by_name(findings)
        if len(parts) == len(named) == 1 and (None in named or (None in parts and not source)):
            return dict(zip(parts, named.values(), strict=True))
        if None in named:
            raise DataError("they name no series, and there are several to draw. Draw only theirs.")
        names = matched([name or source for name in parts], named)
        if named and not names:
            report.warn(
                f"no finding is of these series; the first is of {quoted(next(iter(named)) or '')}."
            )
    return {name: named[names[name or source]] for name in parts if (name or source) in names}


def _lines(name: str | None, part: pa.Table, findings: pa.Table | None) -> Lines:
    present = part.column_names
    if "value" in present:
        curves = {"value": columns.floats(part["value"])}
    elif "symbol" in present:
        codes, _ = columns.codes_and_names(part["symbol"])
        curves = {"symbol": np.where(codes < 0, np.nan, codes)}
    else:
        curves = {}
    for beneath in ("density", "score", "lcp"):
        if beneath in present:
            curve = columns.floats(part[beneath])
            curves[beneath] = np.where(np.isinf(curve), np.nan, curve)
    if not curves:
        raise DataError("it has no values, symbols or scores to draw.")
    listed = [] if findings is None else [_finding(row) for row in findings.to_pylist()]
    if any(finding.end > len(part) for finding in listed):
        raise DataError(
            f"the findings reach beyond its {len(part):,} rows. Are they of another series?"
        )
    time = part["time"] if "time" in present else None
    return Lines(
        one_line(name or ""),
        curves,
        time,
        sorted(listed, key=lambda one: one.rank),
        breaks_of(part),
    )


def _finding(row: dict[str, Any]) -> Finding:
    note = one_line(row.get("reason") or row.get("word") or row.get("pattern") or "", 40)
    score = np.nan if row["score"] is None else row["score"]
    return Finding(
        row["rank"] or 0,
        row["start"],
        row["end"],
        score,
        note,
        row.get("neighbor"),
        row.get("distance"),
    )


def _bars(table: pa.Table, kind: Kind) -> Bars:
    size = {Kind.FINDINGS: "score", Kind.PATTERNS: "observed", Kind.EVALUATION: "mcc"}[kind]
    shown = table.slice(0, _MOST_BARS)
    labels = []
    for row in shown.to_pylist():
        own = (
            f"#{row['rank']} {row.get('start_time') or row['start']}"
            if kind is Kind.FINDINGS
            else row.get("pattern")
        )
        labels.append(one_line(" ".join(filter(None, [row.get("series"), own])), 40))
    title = f"{size}, the first {len(shown)} of {len(table):,}" if len(shown) < len(table) else size
    return Bars(
        title if len(table) else "nothing found",
        labels,
        np.nan_to_num(columns.floats(shown[size]), posinf=0, neginf=0),
    )
