"""The tokens of a batch of series, as one text with a gap between each series and the next."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from surprise_cli import limits
from surprise_cli.arrays import BoolArray, CodeArray, IntArray, Spans
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.batch import MOST_SERIES, Batch, UnalikeError
from surprise_cli.tables.kinds.recipe import Recipe
from surprise_cli.tables.kinds.samples import breaks_of
from surprise_cli.tables.kinds.tokens import NO_TOKENS, Tokens, read_symbols, read_tokens

_parsed = lru_cache(MOST_SERIES)(Recipe.parse)


@dataclass(frozen=True)
class Alphabets:
    """The symbols of each series, one series after the other."""

    symbols: IntArray
    """Their codes in the batch's alphabet."""
    series: Spans
    """Where those of each series are."""
    codes: CodeArray
    """Each token as a place in `symbols`, so that no two series share a code."""


@dataclass(frozen=True, kw_only=True)
class TokenBatch(Tokens):
    """Positions are rows of the batch, and `recipe` has a break at the start of each series."""

    rows: Spans
    """The rows of each series."""
    recipes: Sequence[Recipe]
    """The recipe of each series."""

    @staticmethod
    def of(tokens: Tokens) -> "TokenBatch":
        """One series as a batch."""
        if isinstance(tokens, TokenBatch):
            return tokens
        rows = Spans.end_to_end(np.array([tokens.recipe.rows]))
        fields = tokens.spans, tokens.codes, tokens.alphabet, tokens.recipe, tokens.texts
        return TokenBatch(*fields, rows=rows, recipes=[tokens.recipe])

    @cached_property
    def series(self) -> Spans:
        """The tokens of each series."""
        return Spans(*np.searchsorted(self.spans.start, [self.rows.start, self.rows.end]))

    @cached_property
    def owner(self) -> IntArray:
        """The series of each token."""
        return self.by_token(np.arange(len(self.rows)))

    @property
    def group(self) -> IntArray | None:
        """`owner`, or `None` for a single series, which algorithms have a quicker way for."""
        return self.owner if len(self.rows) > 1 else None

    @cached_property
    def alphabets(self) -> Alphabets:
        size = len(self.alphabet)
        if len(self.rows) == 1:
            return Alphabets(np.arange(size), Spans.end_to_end(np.array([size])), self.codes)
        pairs, codes = np.unique(self.owner * size + self.codes, return_inverse=True)
        series = Spans.end_to_end(np.bincount(pairs // size))
        return Alphabets(pairs % size, series, codes.astype(np.int32))

    def by_token(self, values: NDArray[Any]) -> NDArray[Any]:
        """A value for each series, as one for each token. For one series, it takes no memory."""
        if len(self.rows) == 1:
            return np.broadcast_to(values[0], len(self))
        return np.repeat(values, self.series.length)

    def highest(self, values: NDArray[Any]) -> NDArray[Any]:
        """The highest in each series of a value for each token."""
        return np.maximum.reduceat(values, self.series.start)

    def too_long_to_spell(self, words: Spans, copies: IntArray | int = 1) -> BoolArray:
        """In which series so many `copies` of each long word would be past `limits.SPELLED`."""
        is_long = words.length > limits.LONG_WORD
        if not is_long.any():
            return np.zeros(len(self.rows), dtype=np.bool_)
        sizes = columns.integers(pc.binary_length(self.labels)) + len(self.joint.encode())
        before = np.append(0, np.cumsum(sizes[self.codes]))
        spelled = (before[words.end] - before[words.start]) * is_long.astype(np.float64) * copies
        return np.bincount(self.owner[words.start], spelled, len(self.rows)) > limits.SPELLED

    def each(self) -> list[Tokens]:
        """Each series as `read_tokens` gives it."""
        if len(self.rows) == 1:
            return [self]
        own, shift = self.alphabets, self.by_token(self.rows.start)
        spans = Spans(self.spans.start - shift, self.spans.end - shift)
        codes = own.codes - self.by_token(own.series.start.astype(np.int32))
        alphabet = columns.take(self.alphabet, own.symbols)
        texts = None if self.texts is None else columns.take(self.texts, own.symbols)
        return [
            Tokens(
                spans[tokens],
                codes[tokens],
                alphabet.slice(symbols.start, symbols.stop - symbols.start),
                recipe,
                None if texts is None else texts.slice(symbols.start, symbols.stop - symbols.start),
            )
            for tokens, symbols, recipe in zip(
                self.series.slices(), own.series.slices(), self.recipes, strict=True
            )
        ]

    def with_recipes(self, **changes: Any) -> "TokenBatch":
        changed = {recipe: replace(recipe, **changes) for recipe in set(self.recipes)}
        recipes = [changed[recipe] for recipe in self.recipes]
        return replace(self, recipe=replace(self.recipe, **changes), recipes=recipes)

    def recipe_column(self) -> pa.Array:
        code = {recipe: at for at, recipe in enumerate(dict.fromkeys(self.recipes))}
        codes, names = [code[own] for own in self.recipes], columns.texts(list(map(str, code)))
        return columns.sparse(self.rows.start, codes, names, self.recipe.rows)


def read_alike(batch: Batch) -> TokenBatch:
    """The tokens of series that are made and spelled alike, so that `recipe` holds for all."""
    tokens = read_batch(batch)
    if len(batch) > 1:
        widest = tokens.highest(columns.integers(pc.utf8_length(tokens.alphabet))[tokens.codes])
        is_letters = (widest == 1).tolist()
        batch.require_same(
            [
                (recipe.method, recipe.window, recipe.reduce, letters)
                for recipe, letters in zip(tokens.recipes, is_letters, strict=True)
            ]
        )
    return tokens


def read_batch(batch: Batch) -> TokenBatch:
    """The tokens of any series. What is wrong with one is told in full when it is read alone."""
    table, rows = batch.table, batch.rows
    if len(batch) == 1:
        return TokenBatch.of(read_tokens(table))
    start, codes, alphabet, texts = read_symbols(table)
    series = Spans(*np.searchsorted(start, [rows.start, rows.end]))
    batch.refuse(series.length == 0, NO_TOKENS)
    if texts is not None and not _has_one_text_each(table["template"], start, codes, texts):
        raise UnalikeError(np.arange(len(batch)))
    has_spans = "recipe" in table.column_names or {"start", "end"} <= set(table.column_names)
    if has_spans:
        shift = np.repeat(rows.start, series.length)
        spans = Spans(start, columns.integers(table["end"])[start] + shift)
    else:
        spans = Spans(start, start + 1)
    shortest = np.minimum.reduceat(spans.length, series.start)
    recipes = _recipes(batch, shortest, has_spans)
    if has_spans and not _agrees(batch, spans, series, shortest, recipes):
        raise DataError("one of its series was edited or damaged. Make it again.")
    breaks = rows.start[1:].tolist() + [
        first + row
        for first, recipe in zip(rows.start.tolist(), recipes, strict=True)
        for row in recipe.breaks or ()
        if row < recipe.rows
    ]
    whole = replace(recipes[0], rows=len(table), breaks=tuple(sorted(breaks)))
    return TokenBatch(spans, codes, alphabet, whole, texts, rows=rows, recipes=recipes)


def stored_recipes(table: pa.Table, rows: Spans) -> list[Recipe]:
    """The recipe on the first row of each series."""
    texts = columns.as_text(columns.take(table["recipe"], rows.start))
    return [_parsed(text or "") for text in texts.to_pylist()]


def _recipes(batch: Batch, shortest: IntArray, has_spans: bool) -> list[Recipe]:
    if "recipe" in batch.table.column_names:
        stored = stored_recipes(batch.table, batch.rows)
        return [replace(own, checksum=None) if own.checksum is not None else own for own in stored]
    shapes = list(zip(shortest.clip(1).tolist(), batch.rows.length.tolist(), strict=True))
    made = {(window, rows): Recipe(window=window, rows=rows) for window, rows in set(shapes)}
    if has_spans or "break" not in batch.table.column_names:
        return [made[shape] for shape in shapes]
    return [
        Recipe(rows=len(one), breaks=tuple(breaks_of(one).tolist()) or None) for one in batch.each()
    ]


def _agrees(
    batch: Batch, spans: Spans, series: Spans, shortest: IntArray, recipes: list[Recipe]
) -> bool:
    """Whether `start`, `end` and the recipes pass the checks of `read_tokens`."""
    table, rows = batch.table, batch.rows
    own_row = np.arange(len(table)) - np.repeat(rows.start, rows.length)
    return bool(
        (rows.length == [recipe.rows for recipe in recipes]).all()
        and (shortest >= [recipe.window for recipe in recipes]).all()
        and (columns.integers(table["start"]) == own_row).all()
        and np.count_nonzero(columns.integers(table["end"]) >= 0) == len(spans)
        and (spans.end[series.end - 1] <= rows.end).all()
        and (np.diff(spans.end) > 0).all()
    )


def _has_one_text_each(
    column: pa.ChunkedArray, start: IntArray, codes: CodeArray, texts: pa.Array
) -> bool:
    """Whether every token has the template that `texts` gives for its symbol."""
    own, names = columns.codes_and_names(columns.take(column, start))
    expected = columns.integers(pc.index_in(texts, names))
    return bool(expected.min() >= 0 and (expected[codes] == own).all())
