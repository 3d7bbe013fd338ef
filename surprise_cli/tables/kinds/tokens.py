"""The tokens of one series, out of and into a table of symbols."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from surprise_cli import cores, limits, report
from surprise_cli.arrays import BoolArray, CodeArray, IntArray, Spans
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.recipe import Recipe
from surprise_cli.tables.kinds.samples import breaks_of
from surprise_cli.tables.kinds.series import is_log, riders

ARROW = " → "
"""What stands between the templates of a word."""

NO_TOKENS = 'it holds no tokens: the column "symbol" is empty.'

_BATCH_BYTES = 1 << 24


@dataclass(frozen=True)
class Tokens:
    """Token `i` is the symbol `alphabet[codes[i]]`, and stands for the samples `spans[i]`."""

    spans: Spans
    codes: CodeArray
    alphabet: pa.Array
    """The distinct symbols, sorted by their UTF-8 bytes."""
    recipe: Recipe
    texts: pa.Array | None = None
    """For a log, the template of each symbol in `alphabet`."""

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def after_gap(self) -> BoolArray:
        """Which tokens have a gap between them and the token before."""
        after_gap = np.zeros(len(self), dtype=np.bool_)
        np.greater(self.spans.start[1:], self.spans.end[:-1], out=after_gap[1:])
        after_break = np.searchsorted(self.spans.start, self.recipe.breaks or ())
        after_gap[after_break[(after_break > 0) & (after_break < len(self))]] = True
        return after_gap

    @cached_property
    def stretches(self) -> Spans:
        """The maximal runs of tokens without a gap."""
        gaps = np.flatnonzero(self.after_gap)
        return Spans(np.append(0, gaps), np.append(gaps, len(self)))

    def without(self, dropped: BoolArray) -> "Tokens":
        """The other tokens, with gaps where these were."""
        breaks = {
            *(self.recipe.breaks or ()),
            *self.spans.start[Spans.runs(dropped).start].tolist(),
        }
        recipe = replace(self.recipe, breaks=tuple(sorted(breaks)) or None)
        return replace(self, spans=self.spans[~dropped], codes=self.codes[~dropped], recipe=recipe)

    @cached_property
    def labels(self) -> pa.Array:
        """How a word shows each symbol: as itself, or as its template, cut if that is very long."""
        return self.alphabet if self.texts is None else _shortened(self.texts)

    def spell(self, words: Spans) -> pa.ChunkedArray:
        """Each run of tokens as its `labels`, with `joint` between them."""
        batches = [words[batch] for batch in self._batches(words)]
        return pa.chunked_array(cores.spread(self._spell, batches))

    def abridged(self, words: Spans, most: int) -> pa.ChunkedArray:
        """As `spell`, for a word on every row: one of more than `most` tokens ends in `...`.

        Templates are long. So the word of a log also ends with the template that takes it past
        `limits.SHOWN_TEMPLATE` bytes, and the column is coded, which stores a repeated word once.
        """
        shown = Spans(words.start, words.start + np.minimum(words.length, most))
        if self.texts is not None:
            sizes = columns.integers(pc.binary_length(self.labels)) + len(ARROW.encode())
            before = np.append(0, np.cumsum(sizes[self.codes]))
            full = np.searchsorted(before, before[words.start] + limits.SHOWN_TEMPLATE)
            shown = Spans(words.start, np.minimum(shown.end, full))
        is_cut = shown.end < words.end

        def spelled(batch: slice) -> pa.Array:
            word = self._spell(shown[batch])
            if is_cut[batch].any():
                ending = "..." if self.texts is None else f"{ARROW}..."
                dots = columns.take(columns.texts(["", ending]), is_cut[batch].astype(np.int64))
                word = pc.binary_join_element_wise(word, dots, columns.text(""))
            return word if self.texts is None else pc.dictionary_encode(word)

        return pa.chunked_array(cores.spread(spelled, self._batches(shown)))

    def _batches(self, words: Spans) -> list[slice]:
        """The words in parts whose text is not too large to make at once."""
        widest = pc.max(pc.binary_length(self.labels)).as_py() + 16
        batch = np.cumsum(words.length) * widest // _BATCH_BYTES
        cuts = [0, *(np.flatnonzero(np.diff(batch)) + 1).tolist(), len(words)]
        return [slice(first, last) for first, last in pairwise(cuts)]

    def _spell(self, words: Spans) -> pa.Array:
        symbols = self.labels.take(columns.numbers(self.codes[words.members()]))
        bounds = columns.numbers(np.append(0, np.cumsum(words.length)))
        lists = pa.LargeListArray.from_arrays(
            bounds, symbols, mask=columns.numbers(words.length == 0)
        )
        return pc.binary_join(lists, columns.text(self.joint))

    def codes_in(self, alphabet: pa.Array) -> CodeArray:
        """The tokens as places in another alphabet, or one past its end where it lacks them."""
        places = columns.integers(pc.index_in(self.alphabet, alphabet))
        return np.where(places < 0, len(alphabet), places).astype(np.int32)[self.codes]

    @cached_property
    def joint(self) -> str:
        """What stands between the symbols of a word: nothing if all are one character."""
        if self.texts is not None:
            return ARROW
        return "" if pc.max(pc.utf8_length(self.alphabet)).as_py() == 1 else " "

    def on_rows(self, values: NDArray[Any], empty: float) -> NDArray[Any]:
        """Each token's value on the row where it starts, and `empty` on the other rows."""
        if len(self) == self.recipe.rows:
            return values
        spread = np.full(self.recipe.rows, empty, dtype=values.dtype)
        spread[columns.as_slice(self.spans.start)] = values
        return spread

    def by_row(self, counts: IntArray | CodeArray) -> pa.Array:
        """A column of each token's count, empty for a negative one and where no token is."""
        spread = self.on_rows(counts, -1)
        return columns.numbers(spread, spread >= 0)

    def with_recipes(self, **changes: Any) -> Self:
        """The same tokens, with some fields of the recipe changed."""
        return replace(self, recipe=replace(self.recipe, **changes))

    def recipe_column(self) -> pa.Array:
        names = columns.texts([str(self.recipe)])
        return columns.sparse(np.array([0]), [0], names, self.recipe.rows)

    def table(self, source: pa.Table, **more: pa.Array) -> pa.Table:
        """The table of these symbols, with the times and values of `source` and `more` columns.

        Those of a log end in `line` and `template`.
        """
        codes, log = self.on_rows(self.codes, -1), {}
        if self.texts is not None and is_log(source):
            log = {"line": source["line"], "template": columns.coded(codes, self.texts)}
        return pa.table(
            {
                "start": columns.numbers(np.arange(self.recipe.rows)),
                "end": self.by_row(self.spans.end),
                **riders(source),
                "symbol": columns.coded(codes, self.alphabet),
                "recipe": self.recipe_column(),
                **more,
                **log,
            }
        )


def read_tokens(table: pa.Table) -> Tokens:
    """The tokens of one series. A table with a recipe has to agree with it."""
    start, codes, alphabet, texts = read_symbols(table)
    if not len(start):
        raise DataError(NO_TOKENS)
    if "recipe" not in table.column_names:
        breaks = tuple(breaks_of(table).tolist()) or None
        if not {"start", "end"} <= set(table.column_names):
            recipe = Recipe(rows=len(table), breaks=breaks)
            return Tokens(Spans(start, start + 1), codes, alphabet, recipe, texts)
        window = int((columns.integers(table["end"])[start] - start).min())
        recipe = Recipe(window=max(1, window), rows=len(table))
    else:
        recipe = replace(read_recipe(table), checksum=None)
    return Tokens(_checked_spans(table, start, recipe), codes, alphabet, recipe, texts)


def read_symbols(table: pa.Table) -> tuple[IntArray, CodeArray, pa.Array, pa.Array | None]:
    """The rows that have a token, and the `codes`, `alphabet` and `texts` of those tokens."""
    codes, alphabet = _in_byte_order(*columns.codes_and_names(table["symbol"]))
    start = np.flatnonzero(codes >= 0)
    if len(start) < len(codes):
        codes = codes[columns.as_slice(start)]
    texts = _templates(table["template"], start, codes, alphabet) if is_log(table) else None
    return start, codes, alphabet, texts


def pooled(parts: list[Tokens]) -> Tokens:
    """The tokens of several series as one, with a row between each and the next for a gap."""
    if len(parts) == 1:
        return parts[0]
    codes, names = columns.codes_and_names(pa.chunked_array([part.alphabet for part in parts]))
    codes, alphabet = _in_byte_order(codes, names)
    renumbered = np.split(codes, np.cumsum([len(part.alphabet) for part in parts]))
    first_rows = np.cumsum([0, *(part.recipe.rows + 1 for part in parts)])
    breaks = tuple(
        int(first + row)
        for first, part in zip(first_rows, parts, strict=False)
        for row in part.recipe.breaks or ()
    )
    shift = np.repeat(first_rows[:-1], list(map(len, parts)))
    return Tokens(
        Spans(
            np.concatenate([part.spans.start for part in parts]) + shift,
            np.concatenate([part.spans.end for part in parts]) + shift,
        ),
        np.concatenate([new[part.codes] for new, part in zip(renumbered, parts, strict=False)]),
        alphabet,
        replace(parts[0].recipe, rows=int(first_rows[-1]) - 1, breaks=breaks or None),
        texts_of(alphabet, parts),
    )


def texts_of(alphabet: pa.Array, parts: list[Tokens]) -> pa.Array | None:
    """Each symbol's template in the first part that has one, or else the symbol itself.

    `None` if no part is a log.
    """
    if not (logs := [part for part in parts if part.texts is not None]):
        return None
    symbols = pa.concat_arrays([*(log.alphabet for log in logs), alphabet])
    texts = pa.concat_arrays([*(log.texts for log in logs), alphabet])
    return texts.take(pc.index_in(alphabet, symbols))


def read_recipe(table: pa.Table) -> Recipe:
    """The recipe of one series, which has to have all its rows."""
    recipe = Recipe.parse(table["recipe"][0].as_py() or "")
    if len(table) != recipe.rows:
        how = "cut short" if len(table) < recipe.rows else "added to"
        raise DataError(
            f"it was {how}: it was made with {recipe.rows:,} rows, and it has {len(table):,}. "
            "Make it again, and keep its rows as they are."
        )
    return recipe


def warn_if_cut(series: pa.Table) -> None:
    """For a series whose values are used without its symbols, and which so needs no whole table."""
    if "recipe" in series.column_names and columns.is_text(series["recipe"]):
        with suppress(DataError):
            rows = Recipe.parse(series["recipe"][0].as_py() or "").rows
            if len(series) < rows:
                report.warn(
                    f"it was cut short: it was made with {rows:,} rows, and it has "
                    f"{len(series):,}. Unless that is intended, make it again."
                )


def refuse_edits(wrong: BoolArray, rows: IntArray | range, column: str) -> None:
    """Refuse a table that one of our commands cannot have written, naming the first `wrong` row."""
    if wrong.any():
        row = rows[wrong.argmax()]
        raise DataError(
            f'row {row}, column "{column}" does not fit the rest: the table was edited or '
            "damaged. Make it again."
        )


def _templates(
    column: pa.ChunkedArray, rows: IntArray, codes: CodeArray, alphabet: pa.Array
) -> pa.Array | None:
    """The template at each symbol's first token. A symbol without one stands for itself."""
    first = np.full(len(alphabet), len(column))
    np.minimum.at(first, codes, rows)
    texts = columns.whole(columns.as_text(columns.take(column, first)))
    filled = columns.integers(pc.binary_length(texts)) > 0
    return pc.if_else(columns.numbers(filled), texts, alphabet) if filled.any() else None


def _shortened(texts: pa.Array) -> pa.Array:
    too_long = columns.integers(pc.utf8_length(texts)) > limits.SHOWN_TEMPLATE
    if not too_long.any():
        return texts
    head = pc.utf8_slice_codeunits(texts, 0, limits.SHOWN_TEMPLATE - 3)
    cut = pc.binary_join_element_wise(head, columns.text("..."), columns.text(""))
    return pc.if_else(columns.numbers(too_long), cut, texts)


def _checked_spans(table: pa.Table, start: IntArray, recipe: Recipe) -> Spans:
    rows, stated = range(len(table)), columns.integers(table["start"])
    # Whole numbers that rise from 0 to the last row are the rows.
    if stated[0] or stated[-1] != rows[-1] or (stated[1:] <= stated[:-1]).any():
        refuse_edits(stated != np.arange(len(table)), rows, "start")
    end = columns.integers_at(table["end"], start)
    if len(table) - table["end"].null_count > np.count_nonzero(end >= 0):
        lost = columns.integers(table["end"]) >= 0
        lost[start] = False
        refuse_edits(lost, rows, "symbol")
    refuse_edits((end - start < recipe.window) | (end > len(table)), start, "end")
    refuse_edits(end[1:] <= end[:-1], start[1:], "end")
    return Spans(start, end)


def _in_byte_order(codes: CodeArray, names: pa.Array) -> tuple[CodeArray, pa.Array]:
    """Renumber the symbols that are in use. The empty symbol is none, and gets -1."""
    seen = np.zeros(len(names) + 1, dtype=np.bool_)
    seen[codes] = True
    used = np.flatnonzero(seen[:-1])
    used = used[columns.integers(pc.binary_length(columns.take(names, used))) > 0]
    used = used[columns.integers(pc.sort_indices(columns.take(names, used)))]
    renumbered = np.full(len(names) + 1, -1, dtype=np.int32)
    renumbered[used] = np.arange(len(used))
    return renumbered[codes], columns.take(names, used)
