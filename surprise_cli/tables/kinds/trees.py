"""The columns `rank` and `lcp`, and the checksum that ties them to their tokens."""

import zlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import CodeArray, Spans
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.token_batch import TokenBatch, stored_recipes
from surprise_cli.tables.kinds.tokens import refuse_edits


def tree_table(source: pa.Table, tokens: TokenBatch, rank: CodeArray, lcp: CodeArray) -> pa.Table:
    """The table of each series' tree, from each token's rank within its series, and its lcp."""
    checksums = zip(tokens.recipes, _checksums(tokens, rank, lcp), strict=True)
    sealed = replace(tokens, recipes=[replace(own, checksum=text) for own, text in checksums])
    return sealed.table(source, rank=tokens.by_row(rank), lcp=tokens.by_row(lcp))


def read_ranks(table: pa.Table, tokens: TokenBatch, room: CodeArray) -> tuple[CodeArray, CodeArray]:
    """Each token's rank in its series, and its lcp. Both are in bounds and as they were written."""
    if "recipe" not in table.column_names:
        raise DataError('this tree has lost its column "recipe". Make it again.')
    rows, found = tokens.spans.start, []
    for name, most in (("rank", tokens.by_token(tokens.series.length - 1)), ("lcp", room)):
        narrow = table[name].type == pa.int32()
        numbers = columns.codes(table[name]) if narrow else columns.integers(table[name])
        numbers = numbers if len(numbers) == len(rows) else numbers[rows]
        refuse_edits((numbers < 0) | (numbers > most), rows, name)
        found.append(numbers.astype(np.int32, copy=False))
    rank, lcp = found
    refuse_edits((rank == 0) & (lcp > 0), rows, "lcp")
    stored = [recipe.checksum for recipe in stored_recipes(table, tokens.rows)]
    if stored != list(_checksums(tokens, rank, lcp)):
        raise DataError(
            "this tree was edited or damaged: its symbols, ranks, lcps or recipe do not match its "
            "checksum. Make it again."
        )
    return rank, lcp


def _checksums(tokens: TokenBatch, rank: CodeArray, lcp: CodeArray) -> Iterator[str]:
    """Part of the stored format: docs/formats.md defines it, and it may never change."""
    own = tokens.alphabets
    alphabet = columns.whole(columns.take(tokens.alphabet, own.symbols))
    text = columns.characters(alphabet)
    lengths = columns.integers(pc.binary_length(alphabet))
    offsets = np.append(0, np.cumsum(lengths)).tolist()
    codes, gaps = own.codes, np.flatnonzero(tokens.after_gap)
    if tokens.group is not None:
        codes = codes - tokens.by_token(own.series.start)
        gaps = np.setdiff1d(gaps, tokens.series.start)
    own_gaps = Spans(*np.searchsorted(gaps, [tokens.series.start, tokens.series.end]))
    gaps = gaps - np.repeat(tokens.series.start, own_gaps.length)
    lengths, codes, gaps, rank, lcp = (
        np.ascontiguousarray(numbers, "<i4") for numbers in (lengths, codes, gaps, rank, lcp)
    )
    for recipe, symbols, part, breaks in zip(
        tokens.recipes, own.series.slices(), tokens.series.slices(), own_gaps.slices(), strict=True
    ):
        settings = (
            f"{recipe.method} {recipe.window} {recipe.paa or 0} {recipe.alphabet or 0} "
            f"{recipe.reduce}"
        )
        checksum = zlib.crc32(settings.encode())
        checksum = zlib.crc32(np.array(recipe.boundaries or (), "<f8").data, checksum)
        checksum = zlib.crc32(text[offsets[symbols.start] : offsets[symbols.stop]], checksum)
        for numbers in (lengths[symbols], codes[part], gaps[breaks], rank[part], lcp[part]):
            checksum = zlib.crc32(numbers.data, checksum)
        yield f"{checksum:08x}"
