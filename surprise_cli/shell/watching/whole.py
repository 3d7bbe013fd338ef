"""The tables that `watch` reads whole: a reference, and a file such as Parquet."""

from dataclasses import replace

import pyarrow as pa

from surprise_cli import report
from surprise_cli.shell.request import Request
from surprise_cli.tables import reading
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.content import sources
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.roles import assigning
from surprise_cli.tables.roles.to_table import conform
from surprise_cli.tables.stream import symbols


class WatchRequest(Request):
    """A request whose reference may hold numbers or tokens."""

    def read(self, source: str) -> pa.Table:
        with report.about(sources.name_of(source)):
            return read_whole(source, self.layout)


def read_whole(file: str, layout: Layout) -> pa.Table:
    """A series or tokens, told apart as in a stream."""
    if sources.is_folder(file):
        sheet, guess = reading.open_folder(file, layout), None
    else:
        sheet, guess = reading.open_sheet(sources.load(file), layout)
    layout = replace(layout, base_units=True)  # as in a stream, and as in the run before
    source = "" if file == "-" else file
    if _holds_tokens(sheet, layout):
        table = _tokens(sheet, layout, source)
    else:
        table = conform(sheet, Kind.SERIES, layout, source)
    if guess:
        reading.warn_of_guessed_letters(table, guess)
    return table


def _tokens(sheet: Sheet, layout: Layout, source: str) -> pa.Table:
    table = conform(sheet, Kind.SYMBOLS, replace(layout, columns=()), source)
    for name in ("template", "line"):
        if name not in table.column_names and (at := sheet.named(name)) is not None:
            table = table.append_column(name, sheet.table.column(at))
    return table.select([name for name in table.column_names if name != "value"])


def _holds_tokens(sheet: Sheet, layout: Layout) -> bool:
    at = sheet.named("symbol")
    if at is None or (layout.by and sheet.pick(layout.by) == at):
        return False
    if layout.columns:
        return set(map(sheet.pick, layout.columns)) == {at}
    numeric = assigning.assign(sheet, layout, []).rest
    return symbols.are_meant(sheet.names, [sheet.names[at] for at in numeric])
