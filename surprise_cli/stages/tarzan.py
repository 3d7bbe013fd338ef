"""`tarzan`: the surprise of each word, against a reference."""

from functools import partial
from typing import Literal

import numpy as np
import pyarrow as pa

from surprise_cli import limits
from surprise_cli.algorithms import suffix_tree
from surprise_cli.algorithms.grammar import in_samples
from surprise_cli.algorithms.peaks import best_apart
from surprise_cli.algorithms.ranking import ranks
from surprise_cli.algorithms.tarzan import DEVIATIONS, Comparison, Words, automatic_length
from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.choices import WordScore
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.inputs import SYMBOLS, takes
from surprise_cli.stages.normal_words import matched_with
from surprise_cli.stages.settings import (
    check_choice,
    check_whole,
    checked_count,
    how_many,
)
from surprise_cli.stages.trees import stored_tree
from surprise_cli.tables.kinds import Kind, results
from surprise_cli.tables.kinds.batch import Batch, Result
from surprise_cli.tables.kinds.token_batch import TokenBatch, read_alike
from surprise_cli.tables.kinds.tokens import Tokens
from surprise_cli.tables.objects.data import Data
from surprise_cli.tables.reference import Reference


@takes(SYMBOLS)
@batch_stage(Kind.SYMBOLS)
def tarzan(
    batch: Batch,
    /,
    *,
    reference: Data | Reference,
    length: int | Literal["auto", "all"] = "auto",
    score: WordScore = "z",
    block: int | None = None,
    top: int | None = None,
    threshold: float | None = None,
) -> Result:
    """Score the word at each token. With `top` or `threshold`, find the best words or blocks."""
    check_choice("--score", score, WordScore)
    block = checked_count("--block", block)
    table, tokens = batch.table, read_alike(batch)
    known = matched_with(Reference.of(reference), batch, tokens)
    tree, group = stored_tree(table, tokens), tokens.group
    if block is not None:
        block = min(block, len(table))
        group = _block_starts(tokens, block)
        tree = suffix_tree.build(
            tokens.codes, tokens.after_gap | (np.diff(group, prepend=group[0]) > 0), group
        )
    elif tree is None:
        tree = suffix_tree.build(tokens.codes, tokens.after_gap, group)

    against = None if known.normal.group is None else tokens.owner
    comparison = Comparison(tree, known.codes, known.normal, group, against)
    if length == "all":
        words = comparison.most_surprising(DEVIATIONS[score])
    else:
        if length == "auto":
            lengths = _automatic(batch, tokens, known.symbols, None if block is None else group)
        else:
            check_whole("--length", length, 1)
            lengths = np.full(len(batch), min(length, len(tokens) + 1))
        if (too_long := lengths > tokens.highest(tree.room)).any():
            asked = int(lengths[too_long][0]) if length == "auto" else length
            where = "" if block is None else " within a block"
            batch.refuse(
                too_long & (lengths == lengths[too_long][0]),
                f"it has no {asked:,} tokens in a row{where} without a gap. Lower --length.",
            )
        words = comparison.of_length(tokens.by_token(lengths.astype(np.int32)))
    deviation = words.deviations(DEVIATIONS[score])
    del comparison, tree, known
    if top is None and threshold is None:
        # With `length="all"`, a word can be as long as the text, at every token.
        spelled = limits.LONG_WORD if length == "all" else _spelled_tokens(batch, tokens, words)
        return batch.result(_scores(table, tokens, words, deviation, spelled))

    size, top = np.abs(deviation), how_many(top, threshold)
    if block is None:
        at = best_apart(size, partial(_samples, tokens, words), top, threshold, tokens.group)
        spans = _samples(tokens, words, at)
    else:
        at, spans = _best_of_blocks(tokens, size, block)
        owner = None if tokens.group is None else tokens.owner[at]
        best = best_apart(size[at], spans.__getitem__, top, threshold, owner)
        at, spans = at[best], spans[best]
    findings = results.places(
        table,
        ranks(tokens.owner[at]),
        spans,
        size[at],
        word=tokens.spell(Spans(at, at + words.length[at])),
        observed=words.observed[at].astype(np.int64),
        expected=words.expected[at],
        deviation=deviation[at],
    )
    return batch.result(findings, tokens.owner[at])


def _automatic(
    batch: Batch, tokens: TokenBatch, symbols: IntArray, block_start: IntArray | None
) -> IntArray:
    """The length of the words in each series."""
    sizes = tokens.series.length
    if block_start is not None:
        sizes = tokens.highest(np.bincount(block_start)[block_start])
    stretches = tokens.stretches
    longest = np.maximum.reduceat(
        stretches.length, np.searchsorted(stretches.start, tokens.series.start)
    )
    fitting = list(map(automatic_length, sizes.tolist(), symbols.tolist()))
    lengths: IntArray = np.minimum(fitting, longest)
    batch.note(f"length {length}." for length in lengths.tolist())
    return lengths


def _spelled_tokens(batch: Batch, tokens: TokenBatch, words: Words) -> int:
    """How many tokens of each word the scores show: all, unless that would take gigabytes."""
    if tokens.texts is not None or words.length.max() <= limits.LONG_WORD:
        return len(tokens)  # The words of a log are always cut.
    first = np.arange(len(tokens))
    too_long = tokens.too_long_to_spell(Spans(first, first + words.length))
    batch.require_same(too_long.tolist())
    batch.warn(
        too_long,
        f"its words would take over {limits.SPELLED // 10**6} MB, so each is cut to "
        f"{limits.LONG_WORD} tokens. The scores are of whole words, which --top spells out.",
    )
    return limits.LONG_WORD if too_long[0] else len(tokens)


def _samples(tokens: Tokens, words: Words, at: IntArray) -> Spans:
    return in_samples(Spans(at, at + words.length[at]), tokens.spans)


def _block_starts(tokens: TokenBatch, block: int) -> IntArray:
    """The row at which each token's block starts. Blocks are counted from the start of a series."""
    start = tokens.spans.start
    return np.asarray(start - (start - tokens.by_token(tokens.rows.start)) % block)


def _best_of_blocks(tokens: TokenBatch, size: FloatArray, block: int) -> tuple[IntArray, Spans]:
    """Each block's most surprising word, and as much of the block around it as has no gap."""
    block_start, size = _block_starts(tokens, block), np.nan_to_num(size)
    first = np.flatnonzero(np.diff(block_start, prepend=-1))
    highest = np.repeat(np.maximum.reduceat(size, first), np.diff(first, append=len(size)))
    best = np.flatnonzero(size == highest)
    best = best[np.searchsorted(best, first)]
    around = tokens.stretches[np.searchsorted(tokens.stretches.end, best, side="right")]
    start = np.maximum(block_start[best], tokens.spans.start[around.start])
    return best, Spans(
        start, np.minimum(block_start[best] + block, tokens.spans.end[around.end - 1])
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
