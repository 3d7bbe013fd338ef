"""`coreset`: the few patterns that explain all that is surprising."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa

from surprise_cli import limits, report
from surprise_cli.algorithms import background
from surprise_cli.algorithms.coreset import CoreSet, core_set
from surprise_cli.algorithms.grammar import in_samples
from surprise_cli.algorithms.patterns import Patterns, Scope, Text, significant
from surprise_cli.algorithms.repeats import later_copies
from surprise_cli.algorithms.suffix_tree import room_before_gaps
from surprise_cli.arrays import CodeArray, FloatArray, IntArray, Spans
from surprise_cli.errors import DataError, quoted, require
from surprise_cli.stages.frame import check
from surprise_cli.stages.inputs import SYMBOLS, takes
from surprise_cli.stages.settings import check_range, check_threshold, check_whole, checked_count
from surprise_cli.stages.trees import read_parts, require_alike, with_tokens
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind, results, series
from surprise_cli.tables.kinds.tokens import Tokens, pooled, texts_of
from surprise_cli.tables.objects.data import Data
from surprise_cli.tables.reference import Reference

_PAIRS = ["AT", "CG", "RY", "KM", "BV", "DH", "SS", "WW", "NN"]


@takes(SYMBOLS)
def coreset(
    table: pa.Table,
    /,
    *,
    reference: Data | Reference | None = None,
    order: int = 3,
    alpha: float = 0.01,
    min_length: int | None = None,
    max_length: int = 24,
    mismatches: int = 0,
    both_strands: bool = False,
    mask_repeats: int | None = None,
    all: bool = False,
    occurrences: bool = False,
    top: int | None = None,
    threshold: float | None = None,
) -> pa.Table:
    """Find the core patterns of all series together. `min_length` is 3 unless words are shorter."""
    check(table, Kind.SYMBOLS)
    check_whole("--order", order, 0, limits.ORDER)
    check_whole("--max-length", max_length, 1, limits.PATTERN_LENGTH)
    min_length = min(3, max_length) if min_length is None else min_length
    check_whole("--min-length", min_length, 1)
    require(
        min_length <= max_length, f"--min-length {min_length} is above --max-length {max_length}."
    )
    check_whole("--mismatches", mismatches, 0, limits.MISMATCHES)
    if mask_repeats is not None:
        check_range("--mask-repeats", mask_repeats, min_length + 1)
    require(0 < alpha < 1, f"--alpha must be between 0 and 1, not {alpha}.")
    require(not (all and occurrences), "--all and --occurrences write different tables. Pick one.")
    top = checked_count("--top", top)
    check_threshold(threshold)

    parts = with_tokens(list(series.split(table)))
    each, tree = read_parts(parts)
    normal = [] if reference is None else Reference.of(reference).prepared(None, read_parts)[0]
    require_alike([own.recipe for own in each], [own.recipe for own in normal])
    if each[0].recipe.overlaps:
        report.warn(
            "its windows overlap, so neighboring symbols are alike and may pass for patterns. "
            "For coreset, make the symbols with discretize --method segments."
        )
    tokens = pooled(each)
    training = pooled(normal) if normal else tokens
    alphabet, complement = _alphabet(tokens, training, both_strands)
    max_length = max(min_length, min(max_length, int(tokens.stretches.length.max())))
    scope = Scope(len(alphabet), min_length, max_length, mismatches, complement)
    scope.check_size(len(tokens))
    if mask_repeats:
        tokens, tree = _masked(tokens, alphabet, scope, mask_repeats, "it"), None
        if normal:
            training = _masked(training, alphabet, scope, mask_repeats, "the reference")
    text = _text(tokens, alphabet, scope)
    searched = text.both_strands()
    learned = _text(training, alphabet, scope).both_strands() if normal else searched
    # A chain that is fitted to the input itself errs towards it, and so needs no allowance.
    learn = partial(background.posterior, tested=len(searched)) if normal else background.fit
    chain = learn(learned.codes, learned.room, scope.symbols, order, max_length)
    tree = replace(tree, codes=text.codes) if tree and not both_strands else searched.tree()

    patterns, level = significant(text, tree, chain, alpha)
    report.note(f"{len(patterns):,} significant words, below log10_p {level / math.log(10):.1f}.")
    core = core_set(text, chain, patterns, level, top if threshold is None else None)
    score = patterns.log_p / -math.log(10)
    kept = np.flatnonzero(score[core.chosen] >= (threshold or 0))[:top]
    texts = texts_of(alphabet, [tokens, training])
    words = _spelled(patterns, replace(tokens, alphabet=alphabet, texts=texts))
    if occurrences:
        return _occurrences(parts, tokens, patterns, core.chosen[kept], score, words)
    return _listed(text, patterns, core, kept, words, all)


def _alphabet(
    tokens: Tokens, training: Tokens, both_strands: bool
) -> tuple[pa.Array, CodeArray | None]:
    """The symbols of both in order, and for both strands, each one's complement."""
    if (
        len(tokens.alphabet) > limits.PATTERN_SYMBOLS
        or len(training.alphabet) > limits.PATTERN_SYMBOLS
    ):
        raise DataError(
            f"this search is too large: there are more than {limits.PATTERN_SYMBOLS:,} different "
            "symbols. Lower the --alphabet or --paa of discretize, or use tarzan."
        )
    symbols = {*tokens.alphabet.to_pylist(), *training.alphabet.to_pylist()}
    if not both_strands:
        return columns.texts(sorted(symbols)), None
    pairs = ["AU", *_PAIRS[1:]] if {"U", "u"} & symbols else _PAIRS
    spellings = (own for pair in pairs for own in (pair, pair.lower()))
    partner = {own[side]: own[1 - side] for own in spellings for side in (0, 1)}
    if stray := sorted(symbols - set(partner)):
        raise DataError(
            f"--both-strands is for DNA or RNA, and {quoted(stray[0])} has no complement."
        )
    ordered = sorted(symbols | {partner[symbol] for symbol in symbols})
    return columns.texts(ordered), np.array([ordered.index(partner[s]) for s in ordered], np.int32)


def _text(tokens: Tokens, alphabet: pa.Array, scope: Scope) -> Text:
    return Text(tokens.codes_in(alphabet), room_before_gaps(tokens.after_gap), scope)


def _masked(tokens: Tokens, alphabet: pa.Array, scope: Scope, length: int, whose: str) -> Tokens:
    copies = later_copies(_text(tokens, alphabet, scope), min(length, len(tokens) + 1))
    report.note(f"{copies.mean():.1%} of {whose} is masked as repeats.")
    return tokens.without(copies)


def _spelled(patterns: Patterns, like: Tokens) -> pa.Array:
    start = np.arange(len(patterns)) * patterns.letters.shape[1]
    spelling = replace(like, codes=patterns.letters.reshape(-1))
    return columns.whole(spelling.spell(Spans(start, start + patterns.length)))


def _listed(
    text: Text, patterns: Patterns, core: CoreSet, kept: IntArray, words: pa.Array, every: bool
) -> pa.Table:
    """The chosen patterns; with `every`, each is followed by the words that it explains."""
    explains = np.zeros(len(patterns), dtype=np.int64)
    explains[core.chosen] = np.bincount(core.explained_by + 1, minlength=len(core.chosen) + 1)[1:]
    rows, more = core.chosen[kept], {}
    if every:
        rows = np.flatnonzero(np.isin(core.explained_by, kept))
        rows = rows[np.lexsort((-explains[rows], core.explained_by[rows]))]
        more["explained_by"] = columns.take(words, core.chosen[core.explained_by[rows]])
    return results.patterns(
        columns.take(words, rows),
        patterns.length[rows].astype(np.int64),
        patterns.observed[rows],
        mismatches=patterns.mismatches[rows].astype(np.int64),
        expected=(patterns.rate * text.places[patterns.length])[rows],
        log10_p=patterns.log_p[rows] / math.log(10),
        explains=explains[rows],
        **more,
    )


def _occurrences(
    parts: list[pa.Table],
    tokens: Tokens,
    patterns: Patterns,
    chosen: IntArray,
    score: FloatArray,
    words: pa.Array,
) -> pa.Table:
    """Places by series, then rank. `tokens` has a row for a gap after each series."""
    spans = in_samples(patterns.occurrences(chosen), tokens.spans)
    rank = np.repeat(np.arange(len(chosen)), patterns.observed[chosen])
    first_rows = np.cumsum([0, *(len(part) + 1 for part in parts)])
    part_of = np.searchsorted(first_rows, spans.start, side="right") - 1
    order = np.argsort(part_of, kind="stable")
    bounds, found = np.searchsorted(part_of[order], np.arange(len(parts) + 1)), []
    for at in np.union1d([0], part_of).tolist():
        own = order[bounds[at] : bounds[at + 1]]
        within = Spans(spans.start[own] - first_rows[at], spans.end[own] - first_rows[at])
        which = chosen[rank[own]]
        table = results.places(
            parts[at], rank[own] + 1, within, score[which], pattern=columns.take(words, which)
        )
        found.append(series.named(table, series.name_of(parts[at])))
    return series.join(found)
