"""Tarzan: how often each word occurs, against how often a reference predicts (Keogh et al. 2002).

One tree is laid against the other to find, at each token, the longest word that the reference
holds. From there, all counts are a step away. Words are scored in the order of the text, a word for
each token, and none ends before an earlier one, so that the Markov back-off can slide along.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from surprise_cli import cores
from surprise_cli.algorithms.suffix_tree import SuffixTree
from surprise_cli.arrays import CodeArray, FloatArray, IntArray
from surprise_cli.choices import WordScore
from surprise_cli.kernels import suffixes

Deviation = Callable[[CodeArray, FloatArray], FloatArray]

# Keeps the score of a word finite where none was expected.
_SLACK = 0.01

DEVIATIONS: dict[WordScore, Deviation] = {
    "z": lambda observed, expected: (observed - expected) / np.sqrt(expected + _SLACK),
    "difference": lambda observed, expected: observed - expected,
    "log-ratio": lambda observed, expected: np.log2((observed + _SLACK) / (expected + _SLACK)),
}


@dataclass(frozen=True)
class Normal:
    """The reference's tree, whose codes are `0..symbols`. The next stands for all that it lacks."""

    tree: SuffixTree
    symbols: int
    group: IntArray | None = None
    """If each series has a reference of its own, that of each token. No two share a code."""

    @property
    def bits(self) -> int:
        return (self.symbols + 1).bit_length()

    @cached_property
    def prefixes(self) -> NDArray[np.uint64]:
        return suffixes.prefixes(self.tree.codes, self.tree.room, self.tree.rank, self.bits, 0)

    @cached_property
    def log_shares(self) -> IntArray:
        size = np.full(self.symbols, len(self.tree))
        if self.group is not None:
            size[self.tree.codes] = np.bincount(self.group)[self.group]
        share = np.bincount(self.tree.codes, minlength=self.symbols) / size
        return np.asarray(np.rint(np.append(np.log(share), 0) * suffixes.LOG_UNIT), np.int64)

    @cached_property
    def places(self) -> "Places":
        return Places(self.tree.room, self.group)


@dataclass(frozen=True)
class Words:
    """A word for each token. Where there is none, its length is 0."""

    length: CodeArray
    observed: CodeArray
    expected: FloatArray

    def deviations(self, formula: Deviation) -> FloatArray:
        """NaN where there is no word."""
        result = np.empty(len(self.length))

        def fill(part: slice) -> None:
            found = formula(self.observed[part], self.expected[part])
            result[part] = np.where(self.length[part] > 0, found, np.nan)

        cores.spread(fill, cores.slices(len(result)))
        return result


class Places:
    """How many words of a length fit in a text, or in a group of its tokens: |x| - m + 1."""

    def __init__(self, room: CodeArray, group: IntArray | None = None) -> None:
        first = np.append(0, np.flatnonzero(room[:-1] == 1) + 1)
        # The stretches between gaps, ordered by their group and then their length.
        self._keys = np.sort(room[first] + (np.int64(0) if group is None else group[first] << 32))
        self._totals = np.append(0, np.cumsum(self._keys & 0xFFFFFFFF))

    def __call__(self, length: CodeArray, group: IntArray | None = None) -> FloatArray:
        if len(self._keys) == 1:
            places: FloatArray = self._totals[1] + 1.0 - length
            return places.clip(0, out=places)
        base = np.int64(0) if group is None else group << 32
        first, last = (
            np.searchsorted(self._keys, key) for key in (base + length, base + (1 << 32))
        )
        return np.asarray(
            self._totals[last] - self._totals[first] - (last - first) * (length - 1.0)
        )


class Comparison:
    """A text's tree, laid against the reference's. `codes` are its tokens in the latter's codes.

    Words are counted within each `group` of the text. If the reference has groups too, `against`
    is the one that each token is compared with.
    """

    def __init__(
        self,
        tree: SuffixTree,
        codes: CodeArray,
        normal: Normal,
        group: IntArray | None = None,
        against: IntArray | None = None,
    ) -> None:
        self._tree, self._codes, self._normal, self._group = tree, codes, normal, group
        self._places, self._against = Places(tree.room, group), against

    def of_length(self, length: int | CodeArray) -> Words:
        """The word of one length at each token. Each group can have its own, given by token."""
        bounded = length if isinstance(length, np.ndarray) else min(length, len(self._tree) + 1)
        limit = np.minimum(self._tree.room, bounded)
        return self._words(limit * (limit == length), *self._matches(limit))

    def most_surprising(self, deviation: Deviation) -> Words:
        """At each token, the best of the nodes on its path and the first word that is unique."""
        tree = self._tree
        unique = np.maximum(tree.lcp, np.append(tree.lcp[1:], np.int32(0))).take(tree.rank) + 1
        matches = self._matches(np.minimum(unique, tree.room))
        # Each node is where some suffix parts from the one before it.
        nodes = self._words(tree.lcp.take(tree.rank), *matches)
        score = _size(nodes, deviation)
        best = tree.order.take(suffixes.best_ancestors(tree.lcp, score.take(tree.order))).take(
            tree.rank
        )
        leaves = self._words(unique * (unique <= tree.room), *matches)
        above = score.take(best) >= _size(leaves, deviation)
        np.copyto(leaves.length, nodes.length.take(best), where=above)
        np.copyto(leaves.observed, nodes.observed.take(best), where=above)
        np.copyto(leaves.expected, nodes.expected.take(best), where=above)
        return leaves

    def _matches(self, limit: CodeArray) -> tuple[CodeArray, CodeArray]:
        """The longest word at each token that the reference holds, exact up to `limit` tokens.

        As far as 64 bits of tokens reach, that is a merge of two sorted lists. The few matches that
        go further follow the reference's suffix links.
        """
        tree, normal = self._tree, self._normal
        unknown = (normal.symbols + 1) << (64 - normal.bits)
        own, theirs, index = cores.together(
            lambda: suffixes.prefixes(self._codes, tree.room, tree.rank, normal.bits, unknown),
            lambda: normal.prefixes,
            lambda: normal.tree.index,
        )
        found = np.empty((len(tree), 2), dtype=np.int32)
        parts = cores.slices(len(tree))
        cores.spread(
            lambda part: suffixes.merge(theirs, own[part], normal.bits, found[part]), parts
        )
        at, matched = np.empty((2, len(tree)), dtype=np.int32)

        def finish(part: slice) -> None:
            at[part], matched[part] = found.take(tree.rank[part], axis=0).T
            rest = self._codes[part.start :]
            index.deepen(rest, limit[part], 64 // normal.bits, at[part], matched[part])

        cores.spread(finish, parts)
        return at, matched

    def _words(self, length: CodeArray, at: CodeArray, matched: CodeArray) -> Words:
        """Table 3, with the back-off to pieces of at least three tokens."""
        tree, normal = self._tree, self._normal
        words = Words(length, np.empty_like(length), np.empty(len(length)))
        cores.together(lambda: tree.index, lambda: normal.places)

        def fill(part: slice) -> None:
            own = length[part]
            places = self._places(own, None if self._group is None else self._group[part])
            occurs = matched[part] >= own
            expected = places * normal.tree.index.counts(at[part], own * occurs)
            expected /= np.maximum(self._normal_places(own, part), 1)
            if len(new := np.flatnonzero(~occurs)):
                onward = at[part.start :], matched[part.start :]
                expected[new] = places[new] * self._chances(part.start, new, own, *onward)
            words.observed[part] = tree.index.counts(tree.rank[part], own)
            words.expected[part] = expected

        cores.spread(fill, cores.slices(len(length)))
        return words

    def _normal_places(self, length: CodeArray, tokens: slice | IntArray) -> FloatArray:
        return self._normal.places(length, None if self._against is None else self._against[tokens])

    def _chances(
        self, first: int, new: IntArray, length: CodeArray, at: CodeArray, matched: CodeArray
    ) -> FloatArray:
        """The chance of each word that the reference lacks. All arrays start at token `first`."""
        normal = self._normal
        piece, log_count = (found[new] for found in normal.tree.index.back_off(at, matched, length))
        length = length[new]
        places = self._normal_places(length, first + new)
        # A reference that is shorter than the word has no place for it, but has some for a piece.
        places[places == 0] = self._normal_places(piece[places == 0], first + new[places == 0])
        if len(by_letters := np.flatnonzero(piece < 3)):
            start, end = new[by_letters], new[by_letters] + length[by_letters]
            sums = np.append(0, np.cumsum(normal.log_shares[self._codes[first:][: end.max()]]))
            log_count[by_letters] = sums[end] - sums[start]
            places[by_letters] = np.where(piece[by_letters] == 0, np.inf, 1)
        return np.asarray(np.exp(log_count / suffixes.LOG_UNIT) / places)


def automatic_length(tokens: int, symbols: int) -> int:
    """The largest length below the logarithm of `tokens` to the base `symbols` (section 5)."""
    length = 1
    while max(symbols, 2) ** (length + 1) < tokens:
        length += 1
    return length


def _size(words: Words, deviation: Deviation) -> FloatArray:
    """The size of each word's deviation, and less than any where there is no word."""
    size = words.deviations(deviation)
    return np.nan_to_num(np.abs(size, out=size), copy=False, nan=-1)
