"""`words`: questions to a stored tree."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa

from surprise_cli import limits
from surprise_cli.algorithms.grammar import in_samples
from surprise_cli.algorithms.ranking import best_of_each, ranks
from surprise_cli.algorithms.suffix_tree import SuffixTree
from surprise_cli.algorithms.tarzan import automatic_length
from surprise_cli.arrays import CodeArray, IntArray, Spans
from surprise_cli.errors import require
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.inputs import TREE, takes
from surprise_cli.stages.settings import check_whole, checked_count
from surprise_cli.stages.trees import stored_tree
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind, results
from surprise_cli.tables.kinds.batch import Batch, Result
from surprise_cli.tables.kinds.token_batch import TokenBatch, read_alike
from surprise_cli.tables.kinds.tokens import ARROW, Tokens


@dataclass(frozen=True)
class _Listed:
    """Words, by series and then by rank."""

    owner: IntArray
    pattern: columns.Column
    length: IntArray
    observed: IntArray
    start: IntArray
    """The tokens at which one word after the other occurs."""
    own: dict[str, results.Cells]


@takes(TREE)
@batch_stage(Kind.TREE)
def words(
    batch: Batch,
    /,
    *,
    length: int | Literal["auto"] = "auto",
    min_count: int = 1,
    find: str | None = None,
    occurrences: bool = False,
    top: int | None = None,
) -> Result:
    """List the words of one length, most frequent first, or `find` one word and its places."""
    top = checked_count("--top", top)
    tokens = read_alike(batch)
    tree = stored_tree(batch.table, tokens)
    assert tree is not None
    if find is not None:
        require(length == "auto", "--find takes its length from the word. Leave out --length.")
        listed = _found(tokens, tree, find)
    else:
        lengths = _lengths(batch, tokens, length)
        listed = _most_frequent(batch, tokens, tree, lengths, min_count, top, occurrences)
    rank, observed = ranks(listed.owner), listed.observed
    if not occurrences:
        table = results.patterns(listed.pattern, listed.length, observed, rank=rank, **listed.own)
        return batch.result(table, listed.owner)
    which = np.repeat(np.arange(len(observed)), observed)
    table = results.places(
        batch.table,
        rank[which],
        in_samples(Spans(listed.start, listed.start + listed.length[which]), tokens.spans),
        observed[which].astype(np.float64),
        pattern=columns.coded(which.astype(np.int32), columns.whole(listed.pattern)),
    )
    return batch.result(table, listed.owner[which])


def _lengths(batch: Batch, tokens: TokenBatch, length: int | Literal["auto"]) -> IntArray:
    """The length of the words in each series."""
    if length != "auto":
        check_whole("--length", length, 1)
        return np.full(len(batch), min(length, len(tokens) + 1))
    sizes, symbols = tokens.series.length.tolist(), tokens.alphabets.series.length.tolist()
    lengths = list(map(automatic_length, sizes, symbols))
    batch.note(f"length {own}." for own in lengths)
    return np.array(lengths)


def _most_frequent(
    batch: Batch,
    tokens: TokenBatch,
    tree: SuffixTree,
    lengths: IntArray,
    min_count: int,
    top: int | None,
    occurrences: bool,
) -> _Listed:
    suffixes = tree.words(tokens.by_token(lengths))
    suffixes = suffixes[suffixes.length >= min_count]
    best = np.argsort(-suffixes.length, kind="stable")
    # The suffixes of a series have the same range of ranks as its tokens have of places.
    suffixes = suffixes[best_of_each(best, tokens.owner[suffixes.start[best]], top)]
    owner, observed = tokens.owner[suffixes.start], suffixes.length
    start = _in_order(tree.order[suffixes.members()], observed)
    first = start[np.cumsum(observed) - observed]
    spans = Spans(first, first + lengths[owner])
    batch.refuse(
        tokens.too_long_to_spell(spans, observed if occurrences else 1),
        f"its words would take more than the limit of {limits.SPELLED // 10**6} MB. "
        "Lower --length, or list fewer with --top or --min-count.",
    )
    pattern = tokens.spell(spans)
    own = {"first": tokens.spans.start[first]}
    return _Listed(owner, pattern, lengths[owner], observed, start, own)


def _found(tokens: TokenBatch, tree: SuffixTree, find: str) -> _Listed:
    """The one word in each series. How it is cut into symbols depends on those of the series."""
    alphabets, patterns, lengths, starts, rows = tokens.alphabets, [], [], [], []
    parsed: dict[bytes, tuple[list[int], str]] = {}
    for one, part, symbols in zip(
        tokens.each(), tokens.series.slices(), alphabets.series.slices(), strict=True
    ):
        codes = alphabets.symbols[symbols]
        if (key := codes.tobytes()) not in parsed:
            word, shown = _parsed(find, one), find
            if one.texts is not None and min(word) >= 0:
                shown = ARROW.join(one.labels[code].as_py() for code in word)
            parsed[key] = [int(codes[code]) if code >= 0 else -1 for code in word], shown
        word, shown = parsed[key]
        start = tree.find(word, part)
        patterns.append(shown)
        lengths.append(len(word))
        starts.append(start)
        rows.append(" ".join(map(str, one.spans.start[start - part.start].tolist())))
    return _Listed(
        np.arange(len(starts)),
        columns.texts(patterns),
        np.array(lengths),
        np.array(list(map(len, starts))),
        np.concatenate(starts),
        {"starts": columns.texts(rows)},
    )


def _in_order(places: CodeArray, counts: IntArray) -> IntArray:
    """Places, sorted within each of the runs that `counts` cuts them into."""
    return np.sort(np.repeat(np.arange(len(counts)) << 32, counts) + places) & 0xFFFFFFFF


def _parsed(word: str, tokens: Tokens) -> list[int]:
    """The inverse of `Tokens.spell`. A symbol that the tree lacks is -1."""
    code = {symbol: at for at, symbol in enumerate(tokens.alphabet.to_pylist())}
    if tokens.texts is not None:
        return _parsed_templates(word, tokens.texts, tokens.labels, code)
    if tokens.joint:
        symbols = _pieces(word, " ", code)
    else:
        symbols = list(word if " " in code else word.replace(" ", ""))
    if all(map(str.isupper, code)):  # FASTA is read as capitals.
        symbols = [symbol.upper() for symbol in symbols]
    require(any(symbols), "--find needs a word.")
    return [code.get(symbol, -1) for symbol in symbols if symbol]


def _parsed_templates(
    word: str, texts: pa.Array, labels: pa.Array, code: dict[str, int]
) -> list[int]:
    """A word of a log: templates or symbols between arrows, or symbols between spaces."""
    require(bool(word.strip()), "--find needs a word.")
    known = dict(code)
    for spelling in (labels, texts):
        known |= {text: at for at, text in enumerate(spelling.to_pylist())}
    found = []
    for piece in _pieces(word, ARROW, known):
        if piece in known or piece.strip() in known:
            found.append(known[piece if piece in known else piece.strip()])
        elif (symbols := piece.split()) and all(symbol in code for symbol in symbols):
            found += [code[symbol] for symbol in symbols]
        else:
            found.append(-1)
    return found


def _pieces(word: str, joint: str, known: Collection[str]) -> list[str]:
    """The word cut at each `joint`. A symbol may hold one, so take the longest that is known."""
    pieces, symbols = word.split(joint), []
    while pieces:
        fits = (n for n in range(len(pieces), 0, -1) if joint.join(pieces[:n]) in known)
        count = next(fits, 1)
        symbols.append(joint.join(pieces[:count]))
        del pieces[:count]
    return symbols
