"""What there is to draw in a table, whatever it is drawn with."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.errors import DataError, quoted, within
from surprise_cli.escapes import one_line
from surprise_cli.plot import globe, wording
from surprise_cli.plot.bands import Band
from surprise_cli.plot.blame import columns_to_draw
from surprise_cli.plot.findings import Finding, alarms_in, findings_in, spans_of, with_other_alarms
from surprise_cli.plot.maps import Map
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import (
    ALARM_LEVEL,
    BAND,
    RESULTS,
    WIDE,
    Kind,
    has_alarm_scale,
    has_candidates,
    kind_of,
    require_kind,
    require_rows,
    wide,
)
from surprise_cli.tables.kinds.alarms import as_findings
from surprise_cli.tables.kinds.samples import breaks_of
from surprise_cli.tables.roles.labels import by_name, matched, responsible, spans_in

_MOST_BARS = 30


@dataclass(frozen=True)
class Lines:
    """One series. The first curve is the series itself, and any further one goes beneath it."""

    title: str
    curves: dict[str, FloatArray]
    time: pa.ChunkedArray | None
    findings: list[Finding]
    breaks: IntArray
    band: Band | None
    has_alarm_level: bool
    """Whether the curve "score" is `detect`'s."""
    verdict: str
    """Such as "2 alarms" or "no alarm". It is empty where nothing is known of alarms."""
    is_wide: bool = False
    """Whether the curves are columns of a wide series, all of equal standing."""
    note: str = ""
    """What is said of the columns that are not drawn."""

    def of_column(self, name: str) -> "Lines":
        """One column of a wide series, with the findings that name it or that name no column."""
        own = [one for one in self.findings if name in one.columns or not one.columns]
        return replace(self, curves={name: self.curves[name]}, findings=own)

    @property
    def alarm_rows(self) -> BoolArray:
        alarms = spans_of([one for one in self.findings if one.is_alarm])
        return alarms.depth(len(self.values)) > 0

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
    findings: list[Finding] | None = None
    """One for each bar, alarms first, if they are on the alarm scale."""


Chart = Lines | Bars | Map


def envelope(curve: FloatArray, buckets: int) -> tuple[IntArray, FloatArray, FloatArray]:
    """The first row, least and most of each bucket, so that no spike is lost however many rows."""
    first = np.unique(np.arange(buckets) * len(curve) // buckets)
    return first, np.fmin.reduceat(curve, first), np.fmax.reduceat(curve, first)


def is_track(table: pa.Table) -> bool:
    """Whether a table is drawn as a map."""
    return kind_of(table.column_names) is Kind.TRACK and not wide.names_of(table)


def charts_of(
    table: pa.Table, findings: pa.Table | None, source: str, every_column: bool = False
) -> list[Chart]:
    table, findings = as_findings(table), None if findings is None else as_findings(findings)
    kind = kind_of(table.column_names)
    if kind in RESULTS:
        if findings is not None:
            raise DataError(f"it holds {kind.value}, and --findings are laid over a series.")
        if kind is Kind.FINDINGS:
            report.warn(
                "these are findings alone. To see them on their series, run:\n"
                "  ... | surprise plot SERIES.csv --findings -"
            )
        return [_alarm_bars(table) if has_alarm_scale(table.column_names) else _bars(table, kind)]
    require_rows(table)
    if findings is not None and (names := ranked_columns(table, findings)):
        table = wide.column_by_column(table, names)
    parts = by_name(table)
    found = {} if findings is None else assigned(findings, parts, source)
    none = None if findings is None else findings.slice(0, 0)
    if is_track(table):
        return [*maps_of(parts, {name: found.get(name, none) for name in parts})]
    return [_lines(name, part, found.get(name, none), every_column) for name, part in parts.items()]


def ranked_columns(table: pa.Table, findings: pa.Table) -> list[str]:
    """The columns of a wide table that are the findings' series, as they are for `outliers`."""
    if "series" in table.column_names or "series" not in findings.column_names:
        return []
    known = set(wide.names_of(table))
    return [name for name in dict.fromkeys(findings["series"].to_pylist()) if name in known]


def assigned(
    findings: pa.Table, parts: dict[str | None, pa.Table], source: str
) -> dict[str | None, pa.Table]:
    """The findings of each series that has any. `source` is the file of a series without a name."""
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


def _curves(part: pa.Table) -> dict[str, FloatArray]:
    present = part.column_names
    if "value" in present:
        curves = {"value": columns.floats(part["value"])}
    elif "symbol" in present:
        codes, _ = columns.codes_and_names(part["symbol"])
        curves = {"symbol": np.where(codes < 0, np.nan, codes)}
    else:
        curves = {}
    if has_candidates(present):  # Each distance stands on 0 as a vertical line, as in the paper.
        distance = np.nan_to_num(columns.floats(part["distance"]), posinf=0, neginf=0)
        curves["distance"] = np.where(columns.present(part["score"]), distance, np.nan)
    for beneath in ("density", "score", "lcp"):
        if beneath in present:
            curve = columns.floats(part[beneath])
            curves[beneath] = np.where(np.isinf(curve), np.nan, curve)
    if not curves:
        raise DataError("it has no values, symbols or scores to draw.")
    return curves


def _wide_names(part: pa.Table) -> list[str]:
    """Its columns, but for the empty ones that it got by being joined with other files."""
    names = wide.names_of(part)
    filled = [name for name in names if part[WIDE + name].null_count < len(part)]
    return filled if filled or "value" in part.column_names else names


def _lines(
    name: str | None, part: pa.Table, findings: pa.Table | None, every_column: bool
) -> Lines:
    present, names = part.column_names, _wide_names(part)
    curves, note = {} if names else _curves(part), ""
    has_alarm_level = has_alarm_scale(present)
    listed, knows_alarms = listed_findings(part, findings)
    if names:
        drawn, note = columns_to_draw(names, None if findings is None else listed, every_column)
        curves = dict(zip(drawn, wide.matrix(part, drawn), strict=True))
    has_band = has_alarm_level and "value" in curves and set(BAND) <= set(present)
    time = part["time"] if "time" in present else None
    return Lines(
        one_line(name or ""),
        curves,
        time,
        listed,
        breaks_of(part),
        Band.of(part) if has_band else None,
        has_alarm_level,
        wording.alarm_count(sum(one.is_alarm for one in listed)) if knows_alarms else "",
        bool(names),
        note,
    )


def listed_findings(
    part: pa.Table, findings: pa.Table | None, adds_alarms: bool = True
) -> tuple[list[Finding], bool]:
    """The findings of a series by rank, but with alarms first, and whether alarms are known.

    If the series has the scores of `detect`, `adds_alarms` puts the alarms in those among them.
    """
    has_alarm_level, rows = has_alarm_scale(part.column_names), len(part)
    knows_alarms = has_alarm_level if findings is None else has_alarm_scale(findings.column_names)
    listed = [] if findings is None else findings_in(findings)
    if adds_alarms and has_alarm_level and knows_alarms:
        listed = with_other_alarms(listed, alarms_in(part))
    if any(finding.end > rows for finding in listed):
        raise DataError(f"the findings reach beyond its {rows:,} rows. Are they of another series?")
    return sorted(listed, key=lambda one: (one.is_below_alarm, one.rank)), knows_alarms


def maps_of(
    tracks: dict[str | None, pa.Table], findings: dict[str | None, pa.Table | None]
) -> list[Map]:
    maps = {name: _map(name, track, findings[name]) for name, track in tracks.items()}
    if not any(maps.values()):
        raise DataError("none of its rows has both a latitude and a longitude.")
    if empty := [name or "" for name, chart in maps.items() if chart is None]:
        report.warn(f"tracks without a position: {len(empty):,}, the first {quoted(empty[0])}.")
    return [chart for chart in maps.values() if chart is not None]


def _map(name: str | None, track: pa.Table, findings: pa.Table | None) -> Map | None:
    try:
        lat, lon = columns.floats(track["lat"]), columns.floats(track["lon"])
    except pa.ArrowException:
        raise DataError('the columns "lat" and "lon" do not hold numbers.') from None
    known = np.isfinite(lat) & np.isfinite(lon)
    if not known.any():
        return None
    lat, lon = np.where(known, lat, np.nan), np.where(known, lon, np.nan)
    listed, knows_alarms = listed_findings(track, findings)
    return Map(
        one_line(name or ""),
        lat,
        lon,
        globe.center_of(lat, lon),
        track["time"] if "time" in track.column_names else None,
        listed,
        breaks_of(track),
        wording.alarm_count(sum(one.is_alarm for one in listed)) if knows_alarms else "",
    )


def _bars(table: pa.Table, kind: Kind) -> Bars:
    size = {Kind.FINDINGS: "score", Kind.PATTERNS: "observed", Kind.EVALUATION: "mcc"}[kind]
    shown = table.slice(0, _MOST_BARS)
    title = f"{size}, the first {len(shown)} of {len(table):,}" if len(shown) < len(table) else size
    return Bars(title if len(table) else "nothing found", _labels(shown), _sizes(shown[size]))


def _alarm_bars(table: pa.Table) -> Bars:
    """Every alarm, and after them as many other findings as there is room for."""
    is_alarm = columns.floats(table["score"]) >= ALARM_LEVEL
    alarms = int(is_alarm.sum())
    order = np.argsort(~is_alarm, kind="stable")[: max(alarms, _MOST_BARS)]
    shown, title = table.take(columns.numbers(order)), wording.alarm_count(alarms)
    if left_out := len(table) - len(shown):
        title += f"; {left_out:,} more findings below {ALARM_LEVEL:g} are left out"
    return Bars(title, _labels(shown), _sizes(shown["score"]), findings_in(shown))


def _labels(results: pa.Table) -> list[str]:
    labels, is_findings = [], kind_of(results.column_names) is Kind.FINDINGS
    for row in results.to_pylist():
        own = (
            f"#{row['rank']} {row.get('start_time') or row['start']}"
            if is_findings
            else row.get("pattern")
        )
        first = responsible(row.get("columns"))[:1]
        labels.append(one_line(" ".join(filter(None, [row.get("series"), own, *first])), 40))
    return labels


def _sizes(column: pa.ChunkedArray) -> FloatArray:
    return np.nan_to_num(columns.floats(column), posinf=0, neginf=0)
