"""Suffixes, counts and Tarzan's expectation, on lists of stretches of symbols."""

from itertools import groupby
from math import prod


def stretches_of(symbols):
    """The runs of symbols between gaps, which are empty symbols."""
    return [tuple(run) for filled, run in groupby(symbols, bool) if filled]


def suffix_at(symbols, row):
    return stretches_of(symbols[row:])[0] if symbols[row] else ()


def shared(a, b):
    return max(length for length in range(len(a) + 1) if a[:length] == b[:length])


def ranks_and_lcps(symbols):
    rows = [row for row, symbol in enumerate(symbols) if symbol]
    rows.sort(key=lambda row: [symbol.encode() for symbol in suffix_at(symbols, row)])
    rank, lcp, before = [None] * len(symbols), [None] * len(symbols), ()
    for place, row in enumerate(rows):
        suffix = suffix_at(symbols, row)
        rank[row], lcp[row], before = place, shared(before, suffix), suffix
    return rank, lcp


def pieces(stretches, length):
    return [run[at : at + length] for run in stretches for at in range(len(run) - length + 1)]


def count(stretches, word):
    return pieces(stretches, len(word)).count(word)


def expected(text, reference, word):
    length = len(word)
    places, theirs = len(pieces(text, length)), len(pieces(reference, length))
    if count(reference, word):
        return places / theirs * count(reference, word)
    for size in range(length - 1, 2, -1):
        if above := prod(count(reference, piece) for piece in pieces([word], size)):
            below = prod(count(reference, piece) for piece in pieces([word[1:-1]], size - 1))
            return places / (theirs or len(pieces(reference, size))) * (above / below)
    letters = len(pieces(reference, 1))
    return places * prod(count(reference, (letter,)) / letters for letter in word)


def nodes_above(text, suffix):
    """The prefixes of a suffix at which the tree branches, and the first that is unique."""
    for length in range(1, len(suffix) + 1):
        word = suffix[:length]
        longer = count(text, suffix[: length + 1]) if length < len(suffix) else 0
        ends = {
            run[at + length :][:1]
            for run in text
            for at in range(len(run))
            if run[at : at + length] == word
        }
        if count(text, word) == 1:
            yield word
            return
        if longer < count(text, word) or len(ends) > 1:
            yield word
