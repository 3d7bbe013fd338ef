"""The columns `rank` and `lcp`, and the checksum that ties them to their tokens."""

import zlib
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import CodeArray
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.tokens import Tokens, read_recipe, refuse_edits


def tree_table(source: pa.Table, tokens: Tokens, rank: CodeArray, lcp: CodeArray) -> pa.Table:
    """The table of a tree, from each token's rank and lcp."""
    sealed = replace(tokens, recipe=replace(tokens.recipe, checksum=_checksum(tokens, rank, lcp)))
    return sealed.table(source, rank=tokens.by_row(rank), lcp=tokens.by_row(lcp))


def read_ranks(table: pa.Table, tokens: Tokens, room: CodeArray) -> tuple[CodeArray, CodeArray]:
    """Each token's rank and lcp, which are within their bounds and as they were written."""
    if "recipe" not in table.column_names:
        raise DataError('this tree has lost its column "recipe". Make it again.')
    rows, found = tokens.spans.start, []
    for name, most in (("rank", len(tokens) - 1), ("lcp", room)):
        narrow = table[name].type == pa.int32()
        numbers = columns.codes(table[name]) if narrow else columns.integers(table[name])
        numbers = numbers if len(numbers) == len(rows) else numbers[rows]
        refuse_edits((numbers < 0) | (numbers > most), rows, name)
        found.append(numbers.astype(np.int32, copy=False))
    rank, lcp = found
    refuse_edits((rank == 0) & (lcp > 0), rows, "lcp")
    if read_recipe(table).checksum != _checksum(tokens, rank, lcp):
        raise DataError(
            "this tree was edited or damaged: its symbols, ranks, lcps or recipe do not match its "
            "checksum. Make it again."
        )
    return rank, lcp


def _checksum(tokens: Tokens, rank: CodeArray, lcp: CodeArray) -> str:
    """Part of the stored format: docs/formats.md defines it, and it may never change."""
    recipe = tokens.recipe
    lengths = columns.integers(pc.binary_length(tokens.alphabet))
    settings = (
        f"{recipe.method} {recipe.window} {recipe.paa or 0} {recipe.alphabet or 0} {recipe.reduce}"
    )
    checksum = zlib.crc32(settings.encode())
    checksum = zlib.crc32(np.array(recipe.boundaries or (), "<f8").data, checksum)
    checksum = zlib.crc32(columns.characters(tokens.alphabet), checksum)
    for numbers in (lengths, tokens.codes, np.flatnonzero(tokens.after_gap), rank, lcp):
        checksum = zlib.crc32(np.ascontiguousarray(numbers, "<i4").data, checksum)
    return f"{checksum:08x}"
