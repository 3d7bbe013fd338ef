"""`words`: questions to a stored tree."""

from collections.abc import Collection
from typing import Literal

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.grammar import in_samples
from surprise_cli.algorithms.tarzan import automatic_length
from surprise_cli.arrays import CodeArray, IntArray, Spans
from surprise_cli.errors import require
from surprise_cli.stages.frame import stage
from surprise_cli.stages.settings import check_count, check_range
from surprise_cli.stages.trees import stored_tree
from surprise_cli.tables import columns, results
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.tokens import ARROW, Tokens, read_tokens


@stage(Kind.TREE)
def words(
    table: pa.Table,
    /,
    *,
    length: int | Literal["auto"] = "auto",
    min_count: int = 1,
    find: str | None = None,
    occurrences: bool = False,
    top: int | None = None,
) -> pa.Table:
    """List the words of one length, most frequent first, or `find` one word and its places."""
    check_count("--top", top)
    tokens = read_tokens(table)
    tree = stored_tree(table, tokens)
    assert tree is not None
    if find is not None:
        require(length == "auto", "--find takes its length from the word. Leave out --length.")
        word, shown = _parsed(find, tokens), find
        if tokens.texts is not None and min(word) >= 0:
            shown = ARROW.join(tokens.labels[code].as_py() for code in word)
        length, start = len(word), tree.find(word)
        pattern, observed = columns.texts([shown]), np.array([len(start)])
        own = {"starts": columns.texts([" ".join(map(str, tokens.spans.start[start].tolist()))])}
    else:
        if length == "auto":
            length = automatic_length(len(tokens), len(tokens.alphabet))
            report.note(f"length {length}.")
        check_range("--length", length, 1)
        length = min(length, len(tokens) + 1)
        ranks = tree.words(length)
        ranks = ranks[ranks.length >= min_count]
        ranks = ranks[np.argsort(-ranks.length, kind="stable")[:top]]
        observed, start = ranks.length, _in_order(tree.order[ranks.members()], ranks.length)
        first = start[np.cumsum(observed) - observed]
        pattern = tokens.spell(Spans(first, first + length))
        own = {"first": tokens.spans.start[first]}
    if not occurrences:
        return results.patterns(pattern, np.full(len(observed), length), observed, **own)
    which = np.repeat(np.arange(len(observed)), observed)
    return results.places(
        table,
        which + 1,
        in_samples(Spans(start, start + length), tokens.spans),
        observed[which].astype(np.float64),
        pattern=columns.coded(which.astype(np.int32), columns.whole(pattern)),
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
