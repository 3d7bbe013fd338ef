"""The two tables that `templates` writes: a row for each line, or one for each template."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surprise_cli.arrays import CodeArray, IntArray
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.recipe import Recipe


@dataclass(frozen=True)
class Rows:
    """The rows of one file, one series after another."""

    file: str | None
    line: IntArray
    """From 0."""
    template: CodeArray
    """A place among the templates, or -1 on a line that continues an entry."""
    time: pa.ChunkedArray | None
    names: list[str] | None
    sizes: IntArray


def symbols(rows: Rows, symbol: pa.Array, template: pa.Array) -> pa.Table:
    count = len(rows.line)
    first_rows = np.cumsum(rows.sizes) - rows.sizes
    offset = np.repeat(first_rows, rows.sizes)
    is_token = rows.template >= 0
    # Each series but a file's first starts with an entry, so no entry runs into the next series.
    end = np.zeros(count, dtype=np.int64)
    end[is_token] = np.append(np.flatnonzero(is_token)[1:], count)
    lengths, length_of = np.unique(rows.sizes, return_inverse=True)
    recipe = np.full(count, -1, dtype=np.int32)
    recipe[first_rows] = length_of
    recipes = [str(Recipe(rows=length)) for length in lengths.tolist()]
    table = {}
    if rows.names is not None:
        series = np.repeat(np.arange(len(rows.sizes), dtype=np.int32), rows.sizes)
        table["series"] = columns.coded(series, columns.texts(rows.names))
    table["start"] = columns.numbers(np.arange(count) - offset)
    table["end"] = columns.numbers(end - offset, is_token)
    if rows.time is not None:
        table["time"] = rows.time
    table["symbol"] = columns.coded(rows.template, symbol)
    table["recipe"] = columns.coded(recipe, columns.texts(recipes))
    table["line"] = columns.numbers(rows.line + 1)
    table["template"] = columns.coded(rows.template, template)
    return pa.table(table)


def summary(files: list[Rows], symbol: pa.Array, template: pa.Array) -> pa.Table:
    """The most frequent first. An entry counts once, however many keys it has."""
    once = [np.unique(rows.line, return_index=True)[1] for rows in files]
    code = np.concatenate([rows.template[own] for rows, own in zip(files, once, strict=True)])
    line = np.concatenate([rows.line[own] for rows, own in zip(files, once, strict=True)])
    used, first, count = np.unique(code.astype(np.int64), return_index=True, return_counts=True)
    order = np.lexsort((first, -count))
    order = order[used[order] >= 0]
    table = {
        "symbol": columns.take(symbol, used[order]),
        "count": columns.numbers(count[order]),
    }
    if files[0].file is not None:
        file = np.searchsorted(np.cumsum(list(map(len, once))), first[order], side="right")
        table["first_file"] = columns.take(columns.texts([rows.file or "" for rows in files]), file)
    table["first_line"] = columns.numbers(line[first[order]] + 1)
    table["template"] = columns.take(template, used[order])
    return pa.table(table)
