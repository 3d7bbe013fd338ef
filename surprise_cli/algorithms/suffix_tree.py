"""The suffix tree, as an enhanced suffix array (Abouelhoda et al. 2004)."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surprise_cli.arrays import BoolArray, CodeArray, IntArray, Spans
from surprise_cli.kernels import suffixes


@dataclass(frozen=True)
class SuffixTree:
    """A suffix ends at the next gap. Of two equal ones, the earlier ranks first."""

    codes: CodeArray
    room: CodeArray
    """The length of the suffix at each token."""
    rank: CodeArray
    order: CodeArray
    """The token at each rank."""
    lcp: CodeArray
    """By rank: the tokens that a suffix shares with the one before it."""

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def index(self) -> suffixes.Index:
        return suffixes.Index(self)

    def words(self, length: int | IntArray) -> Spans:
        """The ranks of each distinct word of one length, in sorted order.

        Each group can have its own length, which is then given for each token.
        """
        first = np.flatnonzero(self.lcp < length)
        ranks = Spans(first, np.append(first[1:], len(self)))
        return ranks[self.room[self.order[first]] >= np.broadcast_to(length, len(self))[first]]

    def find(self, word: list[int], group: slice = slice(None)) -> IntArray:
        """The tokens at which a word starts, among those of one group."""

        def prefix(start: np.int32) -> list[int]:
            return list(self.codes[start : start + min(len(word), self.room[start])].tolist())

        order = self.order[group]
        first, last = (seek(order, word, key=prefix) for seek in (bisect_left, bisect_right))
        return np.sort(order[first:last]).astype(np.int64)


def room_before_gaps(after_gap: BoolArray) -> CodeArray:
    """For each token, the number of tokens from it to the next gap or the end."""
    borders = np.concatenate([[0], np.flatnonzero(after_gap), [len(after_gap)]])
    room = np.repeat(borders[1:].astype(np.int32), np.diff(borders))
    room -= np.arange(len(room), dtype=np.int32)
    return room


def inverse(permutation: CodeArray) -> CodeArray:
    """The inverse, with -1 for a number that `permutation` lacks."""
    inverted = np.full(len(permutation), -1, dtype=np.int32)
    inverted[permutation] = np.arange(len(permutation), dtype=np.int32)
    return inverted


def build(codes: CodeArray, after_gap: BoolArray, group: IntArray | None = None) -> SuffixTree:
    """Sort the suffixes. With `group`, which changes only at gaps, each has a tree of its own."""
    room, gaps = room_before_gaps(after_gap), np.flatnonzero(after_gap)
    order = _sorted_suffixes(np.insert(codes + 1, gaps, 0) if len(gaps) else codes)[len(gaps) :]
    if len(gaps):
        order = (
            np.cumsum(np.insert(np.ones(len(codes), np.int32), gaps, 0), dtype=np.int32)[order] - 1
        )
    if group is not None:
        order = order[np.argsort(group[order], kind="stable")]
    before = np.roll(order, 1)
    before[0 if group is None else np.diff(group, prepend=-1) != 0] = -1
    lcp = suffixes.common_prefixes(codes, room, order, before)
    if len(gaps):
        order = _ties_by_place(order, lcp, room)
    return SuffixTree(codes, room, inverse(order), order, lcp)


def _sorted_suffixes(text: CodeArray) -> CodeArray:
    """divsufsort sorts bytes, so a large code is spelled with several, the highest first."""
    from pydivsufsort import divsufsort

    width = max(1, (int(text.max()).bit_length() + 7) // 8)
    if width == 1:
        return np.asarray(divsufsort(text.astype(np.uint8)), dtype=np.int32)
    order = divsufsort(text.astype(">u4").view(np.uint8).reshape(-1, 4)[:, -width:].flatten())
    return np.asarray(order[order % width == 0] // width, dtype=np.int32)


def _ties_by_place(order: CodeArray, lcp: CodeArray, room: CodeArray) -> CodeArray:
    """The sort has told equal suffixes apart by what follows their gaps."""
    same_as_before = lcp == room[order]
    tied = np.flatnonzero(same_as_before | np.roll(same_as_before, -1))
    order[tied] = order[tied][np.lexsort((order[tied], np.cumsum(~same_as_before[tied])))]
    return order
