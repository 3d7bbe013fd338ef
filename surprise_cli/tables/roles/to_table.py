"""From a file's cells to a table of the kind that a command reads."""

from collections import Counter
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import limits, report
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells import converting
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.kinds import (
    COUNTS,
    WIDE,
    Kind,
    holds_only_tokens,
    is_stored_log,
    kind_of,
    measures_among,
    require_kind,
    require_rows,
    series,
)
from surprise_cli.tables.kinds.wide import SEPARATOR
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.roles import assigning, gaps
from surprise_cli.tables.roles.labels import conform_labels
from surprise_cli.tables.roles.readings import conform_readings
from surprise_cli.tables.roles.stretches import conform_stretches
from surprise_cli.tables.roles.totals import without_totals

_READERS = {
    **dict.fromkeys(COUNTS, converting.counts),
    **dict.fromkeys(("series", "symbol", "recipe"), converting.names),
    "value": converting.samples,
}


def conform(sheet: Sheet, kind: Kind | None, layout: Layout, source: str) -> pa.Table:
    """The sheet as a table of `kind`, or else of the kind that it is. Rows keep their order."""
    sheet = replace(sheet, decimal=layout.decimal or sheet.decimal, base_units=layout.base_units)
    if kind is Kind.LABELS:
        return conform_labels(sheet, layout.by)
    if kind is Kind.STRETCHES:
        return conform_stretches(sheet, layout.by)
    if layout.readings:
        _check_rows(sheet, may_be_empty=False)
        return conform_readings(without_totals(sheet), layout)
    names = [name.casefold() for name in sheet.names]
    held = kind_of(names)
    if layout.or_tokens and _has_no_values(sheet, names, layout):
        kind = Kind.SYMBOLS
    if layout.or_tokens and kind is None and _picks_tokens(sheet, names, layout):
        kind = Kind.SYMBOLS
    if layout.or_track and held is Kind.TRACK and not layout.columns:
        kind = Kind.TRACK
    is_brought = held in (Kind.SERIES, Kind.TRACK) or (
        held is Kind.SYMBOLS and not {"start", "end"} <= set(names)
    )
    if not is_brought and not _is_reread(names, kind, layout):
        require_kind(names, kind or held, source)
        _check_rows(sheet, may_be_empty=kind in (None, Kind.FINDINGS, Kind.PATTERNS))
        return _ours(sheet, names)
    _check_rows(sheet, may_be_empty=False)
    if kind is Kind.TRACK:
        return _track(sheet, layout)
    kind = kind or (Kind.SYMBOLS if held is Kind.SYMBOLS and not layout.columns else Kind.SERIES)
    may_hold_values = held is not Kind.TRACK and not set(names) <= {"series", "symbol"}
    if not (layout.columns and kind in (Kind.SERIES, Kind.SYMBOLS)):
        require_kind([*names, *["value"] * may_hold_values], kind, source)
    if kind is Kind.SYMBOLS:
        return _brought(sheet, "symbol", layout)
    return _brought(without_totals(sheet), "value", layout)


def _has_no_values(sheet: Sheet, names: list[str], layout: Layout) -> bool:
    """Whether it has symbols, and nothing that could be read as a series of numbers."""
    if not holds_only_tokens(names) or layout.columns:
        return False
    if layout.tokens or {"start", "end"} <= set(names) or set(names) <= {"series", "symbol"}:
        return True
    assigned = assigning.assign(sheet, layout, [names.index("symbol")])
    return not assigned.rest and not assigning.is_numeric(sheet, names.index("symbol"))


def _picks_tokens(sheet: Sheet, names: list[str], layout: Layout) -> bool:
    """Whether `-c` picks one column, which holds text or is called "symbol"."""
    if len(layout.columns) != 1 or "recipe" in names:
        return False
    at = sheet.pick(layout.columns[0])
    return names[at] == "symbol" or not assigning.is_numeric(sheet, at)


def _is_reread(names: list[str], kind: Kind | None, layout: Layout) -> bool:
    """Whether a user takes one of our tables as plain columns, such as scores as a series."""
    picked = bool(layout.columns) and set(map(str.casefold, layout.columns)) <= set(names)
    if "recipe" in names:  # Its "value" is what -c picked when it was made.
        return (
            picked
            and kind in (Kind.SERIES, None)
            and "value" not in map(str.casefold, layout.columns)
        )
    return picked


def _check_rows(sheet: Sheet, may_be_empty: bool) -> None:
    if not may_be_empty:
        require_rows(sheet.table)
    if len(sheet.table) > limits.SAMPLES:
        raise DataError(f"it has more than the limit of {limits.SAMPLES:,} rows. Split it.")


def _ours(sheet: Sheet, names: list[str]) -> pa.Table:
    """One of our own tables, which may have been through a spreadsheet since."""
    readers = _READERS | dict.fromkeys(measures_among(names) - {"value"}, converting.measures)
    if kind_of(names) is Kind.ALARMS:  # In other tables, a column "row" is a user's own.
        readers["row"] = converting.counts
    if is_stored_log(names):
        readers |= {"line": converting.counts, "template": converting.names}
    named = ((at, name) for at, name in enumerate(names) if name)
    return pa.table({name: readers.get(name, converting.text)(sheet, at) for at, name in named})


def _brought(sheet: Sheet, role: str, layout: Layout) -> pa.Table:
    """A user's own table, as `[series,] [time,]` and a column of values or symbols."""
    chosen = list(dict.fromkeys(map(sheet.pick, layout.columns)))
    if not chosen and (found := sheet.named(role)) is not None:
        chosen = [found]
    assigned = assigning.assign(sheet, layout, chosen)
    shared, tables = _series_and_time(sheet, assigned), []
    time_name = sheet.names[assigned.time[0]] if len(assigned.time) == 1 else ""
    if role == "symbol" and (value := sheet.named("value")) in assigned.rest and value is not None:
        shared["value"] = converting.samples(sheet, value)
    if layout.jointly and role == "value" and len(chosen or assigned.rest) > 1:
        picked = chosen or assigning.metrics(sheet, assigned)
        if len(picked) > 1:
            table = pa.table(shared | _wide(sheet, picked))
            return gaps.attend(table, layout, sheet.locate, time_name)
        chosen = picked
    uses = Counter(sheet.names)
    for at in chosen or [assigning.only_values(sheet, assigned)]:
        table = pa.table(shared | {role: _READERS[role](sheet, at)})
        name = sheet.names[at] if uses[sheet.names[at]] == 1 else ""
        tables.append(series.nested(table, name or str(at + 1)) if len(chosen) > 1 else table)
    table = gaps.attend(
        series.join(tables), layout, lambda row: sheet.locate(row % len(sheet.table)), time_name
    )
    return series.with_value_name(table, name) if layout.keeps_name and not tables[1:] else table


def _wide(sheet: Sheet, picked: list[int]) -> dict[str, columns.Column]:
    """The columns of a wide series. One without a name of its own goes by its number."""
    if len(picked) > limits.JOINT_COLUMNS:
        raise DataError(
            f"it has {len(picked):,} columns of values, and the limit for judging them jointly is "
            f"{limits.JOINT_COLUMNS:,}. Pick some with -c."
        )
    names = [name.replace(SEPARATOR, ",") for name in sheet.names]
    uses = Counter(names)
    own = [name if name and uses[name] == 1 else str(at + 1) for at, name in enumerate(names)]
    return {WIDE + own[at]: converting.samples(sheet, at) for at in picked}


def _track(sheet: Sheet, layout: Layout) -> pa.Table:
    """`[series,] [time,] lat, lon`."""
    lat = sheet.pick(layout.lat) if layout.lat else sheet.named("lat", "latitude")
    lon = sheet.pick(layout.lon) if layout.lon else sheet.named("lon", "lng", "long", "longitude")
    if lat is None or lon is None:
        numeric = assigning.numeric(sheet)
        if any(sheet.names) or layout.lat or layout.lon or len(numeric) < 2:
            raise DataError(
                f"the latitude and longitude were not found in {sheet.listed()}. Name them with "
                "--lat and --lon."
            )
        lat, lon = numeric[:2]
        report.note(f"latitude is in column {lat + 1}, and longitude in column {lon + 1}.")
    place = {"lat": converting.samples(sheet, lat, 90), "lon": converting.samples(sheet, lon, 360)}
    if missing := max(column.null_count for column in place.values()):
        report.warn(f"missing positions: {missing:,}. They become gaps.")
    track = pa.table(_series_and_time(sheet, assigning.assign(sheet, layout, [lat, lon])) | place)
    if layout.fill:
        report.warn("--fill has no effect on a track.")
    return gaps.attend(track, layout, sheet.locate) if layout.max_gap else track


def _breaks(sheet: Sheet) -> columns.Column | None:
    """A column `break` of truth values, as a track's segments give it and `hilbert` hands it on."""
    ours = {"series", "time", "lat", "lon", "value", "break"}
    if "break" not in sheet.names or not set(sheet.names) <= ours:
        return None
    cells = pc.utf8_lower(converting.text(sheet, sheet.names.index("break")))
    if not set(cells.unique().to_pylist()) <= {"true", "false"}:
        return None
    return pc.equal(cells, columns.text("true"))


def _series_and_time(sheet: Sheet, assigned: assigning.Roles) -> dict[str, columns.Column]:
    found = assigned.series_and_time(sheet)
    if (breaks := _breaks(sheet)) is not None:
        found["break"] = breaks
    return found
