"""All series of a table at once, with no step in Python for each of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import report
from surprise_cli.arrays import BoolArray, IntArray
from surprise_cli.errors import quoted
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.recipe import Recipe
from surprise_cli.tables.kinds.tokens import Tokens, read_recipe, read_tokens


@dataclass(frozen=True)
class Grouped:
    """A table with each series' rows together, in the order in which the series first appear."""

    table: pa.Table
    names: pa.Array
    bounds: IntArray
    """Series `i` has the rows `bounds[i]..bounds[i + 1]`."""

    @staticmethod
    def of(table: pa.Table) -> "Grouped":
        """Of a table that has rows. Without a column `series`, it is one series with no name."""
        if "series" not in table.column_names:
            return Grouped(table, columns.texts([""]), np.array([0, len(table)]))
        codes, names = columns.codes_and_names(table["series"])
        names = pa.concat_arrays([names, columns.texts([""])])  # The code of an empty cell is -1.
        runs = np.flatnonzero(np.diff(codes, prepend=-2))
        used, first = np.unique(codes[runs].astype(np.int64), return_index=True)
        used = used[np.argsort(first)] % len(names)
        number = np.zeros(len(names), np.int64)
        number[used] = np.arange(len(used))
        series = number[codes]
        if len(used) < len(runs):
            table = table.take(columns.numbers(np.argsort(series, kind="stable")))
        bounds = np.append(0, np.cumsum(np.bincount(series)))
        return Grouped(table, columns.take(names, used), bounds)

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def series(self) -> IntArray:
        """The series of each row."""
        return np.repeat(np.arange(len(self)), np.diff(self.bounds))

    @cached_property
    def position(self) -> IntArray:
        """Each row's position in its series."""
        return np.arange(len(self.table)) - self.bounds[self.series]

    def name(self, series: int) -> str:
        """A series' name, for a message."""
        return quoted(self.names[series].as_py())


@dataclass(frozen=True)
class GroupedTokens:
    tokens: Tokens
    """Those of all series, with spans that count the rows of the grouped table."""
    lengths: IntArray
    """The number of tokens in each series."""
    after_gap: BoolArray
    """Which tokens have a gap between them and an earlier token of their series."""
    recipes: list[Recipe]
    """The distinct ones."""

    @staticmethod
    def of(grouped: Grouped) -> "GroupedTokens":
        recipes, follows_break = _recipes_and_breaks(grouped)
        tokens = read_tokens(_as_one_series(grouped))
        series = grouped.series[tokens.spans.start]
        breaks_so_far = np.cumsum(follows_break)[tokens.spans.start]
        after_gap = tokens.after_gap | (np.diff(breaks_so_far, prepend=0) > 0)
        after_gap &= np.diff(series, prepend=-1) == 0
        return GroupedTokens(
            tokens, np.bincount(series, minlength=len(grouped)), after_gap, recipes
        )


def _as_one_series(grouped: Grouped) -> pa.Table:
    """The symbols, with positions that count on from one series to the next."""
    table = grouped.table
    cells = {
        name: table[name] for name in ("symbol", "line", "template") if name in table.column_names
    }
    if {"start", "end"} <= set(table.column_names):
        start, end = columns.integers(table["start"]), columns.integers(table["end"])
        has_end = end >= 0
        # Of several files, some may hold plain symbols, which have no positions.
        is_plain = (np.maximum.reduceat(start, grouped.bounds[:-1]) < 0)[grouped.series]
        if is_plain.any():
            is_token = columns.integers(pc.binary_length(columns.as_text(table["symbol"]))) > 0
            start = np.where(is_plain, grouped.position, start)
            end, has_end = np.where(is_plain, start + 1, end), has_end | (is_plain & is_token)
        first_row = grouped.bounds[grouped.series]
        end = np.minimum(end + first_row, grouped.bounds[grouped.series + 1])
        cells |= {"start": columns.numbers(start + first_row), "end": columns.numbers(end, has_end)}
    return pa.table(cells)


def _recipes_and_breaks(grouped: Grouped) -> tuple[list[Recipe], BoolArray]:
    """The distinct recipes, once checked, and which rows follow a break of `--max-gap`."""
    table, rows = grouped.table, np.diff(grouped.bounds)
    follows_break = np.zeros(len(table), dtype=np.bool_)
    if "break" in table.column_names:
        follows_break |= columns.flags(table["break"])
    if "recipe" not in table.column_names:
        return [Recipe(rows=len(table))], follows_break
    cells = columns.as_text(columns.take(table["recipe"], grouped.bounds[:-1]))
    codes, _ = columns.codes_and_names(pc.replace_substring_regex(cells, r" checksum=\S*", ""))
    is_stored = (
        columns.integers(table["start"])[grouped.bounds[:-1]] >= 0
        if "start" in table.column_names
        else codes >= 0
    )
    # Series with the same recipe and as many rows pass or fail together.
    _, examples, sort = np.unique(
        codes.astype(np.int64) * (rows.max() + 1) + rows, return_index=True, return_inverse=True
    )
    recipes = []
    for number in np.argsort(examples).tolist():
        series = int(examples[number])
        if not is_stored[series] and codes[series] < 0:
            recipes.append(Recipe(rows=int(rows[series])))
            continue
        with report.about(f"series {grouped.name(series)}" if len(grouped) > 1 else ""):
            recipes.append(read_recipe(table.slice(grouped.bounds[series], rows[series])))
        if breaks := [row for row in recipes[-1].breaks or () if row < rows[series]]:
            follows_break[grouped.bounds[:-1][sort == number, None] + breaks] = True
    return recipes, follows_break
