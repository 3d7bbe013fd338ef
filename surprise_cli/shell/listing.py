"""Results in columns, for a terminal. `detect`'s alarms come before its other findings."""

import os
import shutil
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from surprise_cli.escapes import one_line
from surprise_cli.plot import wording
from surprise_cli.shell import grid
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import ALARM_LEVEL, Kind, has_alarm_scale, kind_of
from surprise_cli.tables.kinds.tokens import ARROW
from surprise_cli.tables.roles.labels import responsible

# Beyond this many findings the first lines may have scrolled away, so the last counts the alarms.
_FEW_FINDINGS = 10
# A word of a log is listed with up to so many templates, of so many characters each.
_TEMPLATES, _TEMPLATE_WIDTH = 6, 120
_WORD_COLUMNS = {"word", "pattern", "body", "explained_by"}


def laid_out(table: pa.Table, most_rows: int) -> bytes:
    """The text for this terminal. Findings below 1 are cut at `most_rows`; alarms never are."""
    console = Console(
        color_system=None if os.environ.get("NO_COLOR") else "standard",
        width=shutil.get_terminal_size().columns,
    )
    rule = "-" if console.options.ascii_only else "─"
    with console.capture() as capture:
        if has_alarm_scale(table.column_names):
            lines = _alarms_first(table, console.width, rule, most_rows)
            console.print(Text("\n").join(lines), soft_wrap=True)
        elif kind_of(table.column_names) is Kind.EVALUATION or (
            len(table) and ("columns" in table.column_names or _has_templates(table))
        ):
            console.print(Text("\n").join(_in_order(table, console.width, rule)), soft_wrap=True)
        else:
            console.print(_folding(table))
            if not len(table):
                console.print("nothing found", style="dim")
    return capture.get().encode(console.encoding, "backslashreplace")


def _alarms_first(table: pa.Table, width: int, rule: str, most_rows: int) -> Iterator[Text]:
    is_alarm = columns.floats(table["score"]) >= ALARM_LEVEL
    alarms = np.flatnonzero(is_alarm)
    others = np.flatnonzero(~is_alarm)[: max(0, most_rows - len(alarms))]
    shown = table.take(columns.numbers(np.append(alarms, others)))
    if not len(alarms):
        yield Text(wording.NO_ALARM, "bold")
    for at, part in enumerate(grid.fit(_columns(shown), width) if len(shown) else []):
        if at or not len(alarms):
            yield Text()
        yield from part.header(rule)
        yield from part.rows(range(len(alarms)), "bold", "red")
        if len(others):
            if len(alarms):
                yield Text()
            yield Text(wording.BELOW_ALARM, "dim")
            yield from part.rows(range(len(alarms), len(shown)), "dim")
    if left_out := len(table) - len(shown):
        yield Text(f"and {left_out:,} more below {ALARM_LEVEL:g}; --to csv gives all", "dim")
    if len(table) > _FEW_FINDINGS:
        yield Text()
        yield Text(_summary(shown.slice(0, len(alarms))), "bold")


def _summary(alarms: pa.Table) -> str:
    count = wording.alarm_count(len(alarms))
    if not len(alarms) or "series" not in alarms.column_names:
        return count
    return f"{count} in {len(set(alarms['series'].to_pylist())):,} series"


def _in_order(table: pa.Table, width: int, rule: str) -> Iterator[Text]:
    for at, part in enumerate(grid.fit(_columns(table), width)):
        if at:
            yield Text()
        yield from part.header(rule)
        yield from part.rows(range(len(table)))


def _folding(table: pa.Table) -> Table:
    """A table that folds long cells, since words and patterns may be of any length."""
    layout = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    spelled = _columns(table)
    for column in spelled:
        layout.add_column(
            column.name,
            justify="left" if column.is_text else "right",
            style="cyan" if column.name == "score" else "",
            overflow="fold",
            no_wrap=not column.is_text,
        )
    for row in zip(*(column.cells for column in spelled), strict=True):
        layout.add_row(*map(Text, row))
    return layout


def _columns(table: pa.Table) -> list[grid.Column]:
    cells = table.to_pydict()
    texts = {name: [_cell(cell) for cell in own] for name, own in cells.items()}
    of_a_log = _WORD_COLUMNS if _has_templates(table) else set()
    if has_alarm_scale(cells):
        texts["score"] = ["" if one is None else wording.score_text(one) for one in cells["score"]]
        if {"observed", "expected"} <= cells.keys():
            pairs = list(map(wording.value_texts, cells["observed"], cells["expected"]))
            texts["observed"] = [observed for observed, _ in pairs]
            texts["expected"] = [expected for _, expected in pairs]
    return [
        _responsible(cells[name])
        if name == "columns"
        else _templates(name, own)
        if name in of_a_log
        else grid.Column(name, own, columns.is_text(table[name]))
        for name, own in texts.items()
    ]


def _has_templates(table: pa.Table) -> bool:
    """Whether it has the words of a log. Patterns have no `line`, so their text has to tell."""
    words = [table[name] for name in _WORD_COLUMNS.intersection(table.column_names)]
    if "line" in table.column_names:
        return bool(words)
    cells = (cell or "" for column in words for cell in column.to_pylist())
    return any(ARROW in cell or "<*>" in cell for cell in cells)


def _templates(name: str, words: list[str]) -> grid.Column:
    shown = list(map(_few_templates, words))
    return grid.Column(name, list(map(ARROW.join, shown)), is_text=True, templates=shown)


def _few_templates(word: str) -> list[str]:
    templates = word.split(ARROW)
    shown = [one_line(template, _TEMPLATE_WIDTH) for template in templates[:_TEMPLATES]]
    if more := len(templates) - len(shown):
        shown.append(f"and {more:,} more")
    return shown


def _responsible(cells: list[str | None]) -> grid.Column:
    parts = [wording.name_list(responsible(cell)) for cell in cells]
    return grid.Column("columns", [" ".join(own) for own in parts], is_text=True, parts=parts)


def _cell(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e4 <= abs(cell) < 1e9 else f"{cell:#.4g}".rstrip(".")
    return "" if cell is None else one_line(str(cell))
