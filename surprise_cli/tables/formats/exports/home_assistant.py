"""The history that Home Assistant downloads as CSV. Each entity is a series."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from surprise_cli import report
from surprise_cli.errors import quoted
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats import delimited
from surprise_cli.tables.layout import Layout

_START = (
    rb"(?i)(?:.*+\n){0,5}?(?=.*\bentity_id\b)(?=.*\bstate\b)(?=.*\blast_changed\b)[\w\",;\t ]++\n"
)


def matches(head: bytes) -> bool:
    return b"entity_id" in head.lower() and bool(re.match(_START, head))


def read(text: bytearray, layout: Layout) -> Sheet | None:
    sheet = delimited.read(text, layout, ["entity_id"])
    entity_at, state_at = sheet.named("entity_id"), sheet.named("state")
    has_own_roles = sheet.named("series", "value", "symbol") is not None
    if entity_at is None or state_at is None or has_own_roles or not len(sheet.table):
        return sheet
    table, state = sheet.table, pc.utf8_trim_whitespace(sheet.table.column(state_at))
    codes, entities = columns.codes_and_names(table.column(entity_at))
    if len(entities) > 1 and not layout.by:
        table = table.append_column("series", table.column(entity_at))
    is_number = columns.flags(pc.match_substring_regex(state, r"^-?[\d.,]+(?:[eE][-+]?\d+)?$"))
    is_gap = columns.flags(pc.match_substring_regex(state, "^(?:unavailable|unknown|)$"))
    # An entity is a sensor of numbers if most of its known states are numbers.
    has_numbers = np.bincount(codes, is_number) > np.bincount(codes, ~is_number & ~is_gap)
    if not has_numbers.any():  # such as a door that is on or off
        table = table if layout.columns else table.append_column("symbol", state)
        return replace(sheet, table=table)
    state = columns.blank(state, is_gap)
    table = table.set_column(state_at, sheet.names[state_at], state)
    if not layout.columns:
        table = table.append_column("value", state)
    if has_numbers.all() or (layout.columns and state_at not in map(sheet.pick, layout.columns)):
        return replace(sheet, table=table)
    others = np.flatnonzero(~has_numbers)
    first = quoted(entities[int(others[0])].as_py())
    report.warn(f"entities without numbers are left out: {len(others):,}, the first {first}.")
    rows = np.flatnonzero(has_numbers[codes])
    table = table.take(columns.numbers(rows))
    return replace(sheet, table=table, locate=lambda row: sheet.locate(int(rows[row])))
