"""Which columns of a stream hold what, told from its header and one row."""

import re
from collections import Counter
from dataclasses import replace

import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells import numerals
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats.dialect import sort_of
from surprise_cli.tables.kinds.wide import SEPARATOR
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.roles import assigning
from surprise_cli.tables.stream import symbols
from surprise_cli.tables.stream.form import Form
from surprise_cli.tables.stream.values import marks_of

_may_name_times = re.compile(r"(?i).*(?:time|date|stamp|_at\b).*|when|day|ds|zeit|datum").fullmatch
_names_remarks = re.compile(r"(?i)(?:note|comment|remark|message|description|tag)s?|msg").fullmatch
_is_near_number = re.compile(r"(?:\D{0,12} )?\W?\d+[.,\uff0e]+\d+\D{0,12}").fullmatch
# From 2001 to 2099, in seconds or thousandths, millionths or billionths of one.
_is_epoch = re.compile(r"[1-3]\d{9}(?:\d{3}){0,3}(?:\.\d*)?").fullmatch


def with_roles(form: Form, cells: list[str], layout: Layout) -> Form | None:
    """The form with its columns chosen, given the `cells` of a row. None if it has no values."""
    # An empty cell counts as a number, or the column would be lost for good.
    filled = ["0" if sort_of(cell) == "missing" else cell for cell in cells]
    names = columns.texts(form.header).to_pylist()
    sheet = Sheet(pa.table([columns.texts([cell]) for cell in filled], names))
    chosen = list(dict.fromkeys(map(sheet.pick, layout.columns)))
    if not chosen and (found := sheet.named("value")) is not None:
        chosen = [found]
    assigned = assigning.assign(sheet, layout, chosen)
    series = [] if assigned.series is None else [assigned.series]
    free = sorted(set(range(len(cells))).difference(chosen, series))
    time = assigned.time or _likely_time(names, cells, free, bool(chosen))
    values = chosen or _metrics(names, cells, [at for at in assigned.rest if at not in time])
    labels = _labels(names)
    others = [name if at not in series else "" for at, name in enumerate(names)]
    is_picked = [others[at].casefold() for at in values] == ["symbol"]
    if is_picked or (not chosen and symbols.are_meant(others, [names[at] for at in values])):
        return _with_tokens(form, sheet, cells, layout, labels)
    if not values:
        return None
    return replace(
        form,
        values=tuple(labels[at] for at in values),
        time=labels[time[0]] if time else None,
        series=labels[series[0]] if series else None,
        decimal=layout.decimal or _decimal([cells[at] for at in (*values, *time)], form),
        values_at=tuple(values),
        time_at=tuple(time),
        series_at=tuple(series),
    )


def _with_tokens(
    form: Form, sheet: Sheet, cells: list[str], layout: Layout, labels: list[str]
) -> Form:
    own = symbols.columns_among(sheet.names)
    taken = [at for at, name in enumerate(sheet.names) if name.casefold() in symbols.OWN]
    assigned = assigning.assign(sheet, layout, taken)
    series = [] if assigned.series is None else [assigned.series]
    free = [at for at in range(len(cells)) if at not in (*taken, *series)]
    time = assigned.time or _likely_time(sheet.names, cells, free, has_values=True)
    return replace(
        form,
        has_tokens=True,
        values=tuple(own),
        time=labels[time[0]] if time else None,
        series=labels[series[0]] if series else None,
        decimal=layout.decimal or _decimal([cells[at] for at in time], form),
        values_at=tuple(own.values()),
        time_at=tuple(time),
        series_at=tuple(series),
    )


def warn_of_near_numbers(form: Form, cells: list[str], layout: Layout) -> None:
    """One mistyped number in the first row loses its column for good, which must not go unseen."""
    if layout.columns or form.has_tokens or [name.casefold() for name in form.values] == ["value"]:
        return
    for at, cell in enumerate(cells):
        is_text = sort_of(cell) == "text" or numerals.is_quantity(cell)
        if _is_near_number(cell) and is_text and at not in form.places:
            report.warn(
                f"column {quoted(form.header[at] or str(at + 1))} is left out, since "
                f"{quoted(cell)} in the first row is not a number. To read it, name it with -c."
            )
            return


def _likely_time(
    names: list[str], cells: list[str], free: list[int], has_values: bool
) -> list[int]:
    """A column that counts from 1970, or a first one that is named for times and lacks this one."""
    for at in free if has_values or len(free) > 1 else []:
        is_named = bool(_may_name_times(names[at]))
        if _is_epoch(cells[at]) and (is_named or (at == free[0] and not names[at])):
            return [at]
        if is_named and at == 0 and sort_of(cells[at]) != "number":
            return [at]
    return []


def _metrics(names: list[str], cells: list[str], numeric: list[int]) -> list[int]:
    def is_metric(at: int) -> bool:
        is_index = at == 0 and not names[0] and any(names)  # as pandas and R leave it
        is_remark = not cells[at] and _names_remarks(names[at])
        return not (is_index or is_remark or assigning.is_id_name(names[at]))

    return list(filter(is_metric, numeric)) or [at for at in numeric if cells[at]]


def _labels(header: list[str]) -> list[str]:
    names = [name.strip().replace(SEPARATOR, ",") for name in header]
    uses = Counter(names)
    return [name if name and uses[name] == 1 else str(at + 1) for at, name in enumerate(names)]


def _decimal(cells: list[str], form: Form) -> str | None:
    """The decimal mark, if the syntax or one of the cells settles it."""
    if form.syntax == "json":
        return "."
    for cell in cells:
        if len(marks := marks_of(cell)) == 1:
            return marks[0]
    if doubtful := next((cell for cell in cells if "," in cell and marks_of(cell)), None):
        if form.delimiter == ";":
            return ","
        raise DataError(
            f"{quoted(doubtful)} could have a decimal mark or a thousands separator. "
            "Say which is the decimal mark with --decimal . or --decimal ,"
        )
    return None
