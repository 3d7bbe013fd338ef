"""`tarzan`: the surprise of each word, against a reference."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import report
from surprise_cli.algorithms import suffix_tree
from surprise_cli.algorithms.grammar import in_samples
from surprise_cli.algorithms.peaks import best_apart
from surprise_cli.algorithms.tarzan import DEVIATIONS, Comparison, Normal, Words, automatic_length
from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.errors import DataError
from surprise_cli.stages.frame import stage
from surprise_cli.stages.settings import check_choice, check_count, check_range, how_many
from surprise_cli.stages.trees import read_parts, require_alike, stored_tree
from surprise_cli.tables import results
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.recipe import Recipe
from surprise_cli.tables.reference import Reference
from surprise_cli.tables.tokens import Tokens, pooled, read_tokens

# With `length="all"`, a word can be as long as the text, at every token. This much is spelled.
_SPELLED = 200


@dataclass(frozen=True)
class _Prepared:
    normal: Normal
    alphabet: pa.Array
    recipes: list[Recipe]


@stage(Kind.SYMBOLS)
def tarzan(
    table: pa.Table,
    /,
    *,
    reference: pa.Table | Reference,
    length: int | Literal["auto", "all"] = "auto",
    score: Literal["z", "difference", "log-ratio"] = "z",
    block: int | None = None,
    top: int | None = None,
    threshold: float | None = None,
) -> pa.Table:
    """Score the word at each token. With `top` or `threshold`, find the best words or blocks."""
    check_choice("--score", score, DEVIATIONS)
    check_count("--block", block)
    tokens = read_tokens(table)
    known = Reference.of(reference).prepared(table, _prepare)
    require_alike([tokens.recipe], known.recipes)
    unknown = pc.index_in(tokens.alphabet, known.alphabet).null_count
    if unknown == len(tokens.alphabet):
        report.warn("none of its symbols is in the reference. Were both read the same way?")
    tree, group = stored_tree(table, tokens), None
    if block is not None:
        block = min(block, len(table))
        group = tokens.spans.start // block
        tree = suffix_tree.build(
            tokens.codes, tokens.after_gap | (np.diff(group, prepend=group[0]) > 0), group
        )
    elif tree is None:
        tree = suffix_tree.build(tokens.codes, tokens.after_gap)

    comparison = Comparison(tree, tokens.codes_in(known.alphabet), known.normal, group)
    if length == "all":
        words = comparison.most_surprising(DEVIATIONS[score])
    else:
        if length == "auto":
            length = _automatic(tokens, len(known.alphabet) + unknown, group)
        check_range("--length", length, 1)
        if length > tree.room.max():
            where = "" if block is None else " within a block"
            raise DataError(f"it has no {length:,} tokens in a row{where}. Lower --length.")
        words = comparison.of_length(length)
    deviation = words.deviations(DEVIATIONS[score])
    del comparison, tree
    if top is None and threshold is None:
        return _scores(table, tokens, words, deviation, _SPELLED if length == "all" else length)

    size, top = np.abs(deviation), how_many(top, threshold)
    if block is None:
        at = best_apart(size, partial(_samples, tokens, words), top, threshold)
        spans = _samples(tokens, words, at)
    else:
        at, spans = _best_of_blocks(tokens, size, block)
        best = best_apart(size[at], spans.__getitem__, top, threshold)
        at, spans = at[best], spans[best]
    return results.findings(
        table,
        spans,
        size[at],
        word=tokens.spell(Spans(at, at + words.length[at])),
        observed=words.observed[at].astype(np.int64),
        expected=words.expected[at],
        deviation=deviation[at],
    )


def _prepare(parts: list[pa.Table]) -> _Prepared:
    each, tree = read_parts(parts)
    tokens = pooled(each)
    tree = tree or suffix_tree.build(tokens.codes, tokens.after_gap)
    recipes = list(dict.fromkeys(part.recipe for part in each))
    return _Prepared(Normal(tree, len(tokens.alphabet)), tokens.alphabet, recipes)


def _automatic(tokens: Tokens, symbols: int, group: IntArray | None) -> int:
    size = len(tokens) if group is None else int(np.bincount(group).max())
    length = min(automatic_length(size, symbols), int(tokens.stretches.length.max()))
    report.note(f"length {length}.")
    return length


def _samples(tokens: Tokens, words: Words, at: IntArray) -> Spans:
    return in_samples(Spans(at, at + words.length[at]), tokens.spans)


def _best_of_blocks(tokens: Tokens, size: FloatArray, block: int) -> tuple[IntArray, Spans]:
    """Each block's most surprising word, and as much of the block around it as has no gap."""
    group, size = tokens.spans.start // block, np.nan_to_num(size)
    first = np.flatnonzero(np.diff(group, prepend=-1))
    highest = np.repeat(np.maximum.reduceat(size, first), np.diff(first, append=len(size)))
    best = np.flatnonzero(size == highest)
    best = best[np.searchsorted(best, first)]
    around = tokens.stretches[np.searchsorted(tokens.stretches.end, best, side="right")]
    start = np.maximum(group[best] * block, tokens.spans.start[around.start])
    return best, Spans(
        start, np.minimum((group[best] + 1) * block, tokens.spans.end[around.end - 1])
    )


def _scores(
    table: pa.Table, tokens: Tokens, words: Words, deviation: FloatArray, spelled: int
) -> pa.Table:
    absent, first = words.length == 0, tokens.on_rows(np.arange(len(tokens)), 0)
    length = tokens.on_rows(words.length, 0)
    word = tokens.abridged(Spans(first, first + length), spelled)
    deviation = tokens.on_rows(deviation, np.nan)
    return results.scores(
        table,
        np.abs(deviation),
        end=tokens.by_row(
            np.where(absent, -1, _samples(tokens, words, np.arange(len(tokens))).end)
        ),
        word=word,
        observed=tokens.by_row(np.where(absent, -1, words.observed.astype(np.int64))),
        expected=tokens.on_rows(np.where(absent, np.nan, words.expected), np.nan),
        deviation=deviation,
    )
