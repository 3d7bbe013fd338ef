"""Many series of tokens, end to end, and the words that each of them holds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans
from surprise_cli.kernels import profiles

GAP, START, END = -1, 0, 1
FIRST_SYMBOL = 2
"""The event of the symbol with code 0."""


@dataclass(frozen=True)
class Tally:
    """An entry for each distinct word of each series, in the order in which they first occur."""

    word_at: IntArray
    """The word that starts at each position, or -1."""
    distinct: int
    first: IntArray
    """Each entry's first position."""
    count: IntArray
    bounds: IntArray
    """Series `i` has the entries `bounds[i]..bounds[i + 1]`."""

    @cached_property
    def word(self) -> IntArray:
        return self.word_at[self.first]

    @cached_property
    def entries(self) -> Spans:
        return Spans(self.bounds[:-1], self.bounds[1:])

    @cached_property
    def series(self) -> IntArray:
        """The series of each entry."""
        return np.repeat(np.arange(len(self.entries)), self.entries.length)

    def total(self, by_entry: FloatArray | IntArray | BoolArray) -> FloatArray:
        """The sum for each series."""
        return np.bincount(self.series, by_entry, len(self.entries)).astype(np.float64)

    def support(self, weight: IntArray) -> IntArray:
        """For each word, the summed `weight` of the series that have it."""
        return np.bincount(self.word, weight[self.series], self.distinct).astype(np.int64)

    def entry_of(self, series: IntArray, word: IntArray) -> IntArray:
        """The entry of each of the `series` for the `word` that is given with it, or -1."""
        keys, entries = self._sorted
        wanted = series * self.distinct + word
        at = np.searchsorted(keys[:-1], wanted)
        return np.where((keys[at] == wanted) & (word >= 0), entries[at], -1)

    def count_of(self, series: IntArray, word: IntArray) -> IntArray:
        """How often each of the `series` has the `word` that is given with it."""
        counts: IntArray = np.append(self.count, 0)[self.entry_of(series, word)]
        return counts

    @cached_property
    def _sorted(self) -> tuple[IntArray, IntArray]:
        """Keys and their entries, and a last one that is found when no other is."""
        keys = self.series * self.distinct + self.word
        order = np.argsort(keys)
        return np.append(keys[order], -1), np.append(order, -1)


class Traces:
    """Each series as events: `START`, its tokens with `GAP` where some are missing, and `END`."""

    def __init__(self, codes: IntArray, lengths: IntArray, after_gap: BoolArray) -> None:
        """`codes` has the tokens of one series after another, and `lengths` counts them."""
        series = np.repeat(np.arange(len(lengths)), lengths)
        gaps = np.bincount(series[after_gap], minlength=len(lengths))
        self.lengths = lengths
        self.bounds: IntArray = np.append(0, np.cumsum(lengths + gaps + 2))
        self.position_of_token: IntArray = np.cumsum(after_gap + 1) + 2 * series
        self.events: IntArray = np.full(self.bounds[-1], GAP)
        self.events[self.bounds[:-1]], self.events[self.bounds[1:] - 1] = START, END
        self.events[self.position_of_token] = codes + FIRST_SYMBOL
        self._tallies: dict[int, Tally] = {}

    def __len__(self) -> int:
        return len(self.lengths)

    @property
    def spans(self) -> Spans:
        """The positions of each series, with its start and its end."""
        return Spans(self.bounds[:-1], self.bounds[1:])

    @cached_property
    def series_at(self) -> IntArray:
        """The series of each position."""
        return np.repeat(np.arange(len(self)), self.spans.length)

    def words(self, length: int) -> Tally:
        """The words of `length` events. None spans a gap or two series."""
        if length not in self._tallies:
            word_at, distinct = self._numbered(length)
            counted = profiles.tally(word_at, self.bounds, distinct)
            self._tallies[length] = Tally(word_at, distinct, *counted)
        return self._tallies[length]

    def _numbered(self, length: int) -> tuple[IntArray, int]:
        if length == 1:
            return self.events, int(self.events.max()) + 1
        heads, symbols = self.words(length - 1), self.words(1).distinct
        head, last = heads.word_at[: 1 - length], self.events[length - 1 :]
        is_word = np.zeros(len(self.events), dtype=np.bool_)
        is_word[: len(head)] = (head >= 0) & (last > START)
        keys = (head * symbols + last)[is_word[: len(head)]]
        if heads.distinct * symbols <= len(self.events):  # A table is faster than a sort.
            numbers = (np.cumsum(np.bincount(keys) > 0) - 1)[keys]
        else:
            numbers = np.unique(keys, return_inverse=True)[1]
        word_at = np.full(len(self.events), -1)
        word_at[is_word] = numbers
        return word_at, int(numbers.max(initial=0)) + 1
