"""The significant patterns of a text (Sadoddin et al., section 3)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from surprise_cli import cores, limits, report
from surprise_cli.algorithms import suffix_tree
from surprise_cli.algorithms.background import Chain
from surprise_cli.algorithms.suffix_tree import SuffixTree
from surprise_cli.arrays import CodeArray, FloatArray, IntArray, Spans
from surprise_cli.errors import DataError, require
from surprise_cli.kernels.candidates import Walk
from surprise_cli.kernels.markov import Model


@dataclass(frozen=True)
class Scope:
    """Which patterns there could be."""

    symbols: int
    shortest: int
    longest: int
    mismatches: int = 0
    complement: CodeArray | None = None
    """Each symbol's partner, if a pattern matches on both strands."""

    @property
    def tests(self) -> int:
        """Every word counts, whether it occurs or not, and a word's two strands count once."""
        total = 0
        for length in range(self.shortest, self.longest + 1):
            words = self.symbols**length
            if self.complement is not None:
                words = (words + (length % 2 == 0) * self.symbols ** (length // 2)) // 2
            total += words * (1 + min(self.mismatches, (length - 1) // 2))
        return total

    def model(self, chain: Chain) -> Model:
        return Model(chain, self.longest, self.mismatches, self.complement)

    def check_size(self, tokens: int) -> None:
        """Refuse a search that would take too many steps on random text."""
        steps, tokens = 0.0, tokens * (1 if self.complement is None else 2)
        for length in range(1, self.longest + 1):
            words = float(self.symbols) ** length
            near = sum(
                math.comb(length, m) * (self.symbols - 1) ** m for m in range(self.mismatches + 1)
            )
            steps += min(tokens, words) * near * min(1, tokens * near / words) * self.symbols
        require(not self.mismatches or steps <= limits.STEPS, TOO_LARGE)


TOO_LARGE = "this search is too large. Lower --mismatches or --max-length, or use fewer symbols."


@dataclass(frozen=True)
class Text:
    """`room` is the number of tokens from each to the next gap."""

    codes: CodeArray
    room: CodeArray
    scope: Scope

    def __len__(self) -> int:
        return len(self.codes)

    @cached_property
    def places(self) -> IntArray:
        """How many words of each length fit."""
        longest = self.scope.longest
        return np.cumsum(np.bincount(self.room.clip(0, longest), minlength=longest + 1)[::-1])[
            ::-1
        ].copy()

    @property
    def holds(self) -> NDArray[np.uint64]:
        """For each symbol, a bit for each token that is it."""
        return np.array([_bits(self.codes == symbol) for symbol in range(self.scope.symbols)])

    @property
    def joined(self) -> NDArray[np.uint64]:
        """A bit for each token that follows another without a gap."""
        return _bits(np.roll(self.room, 1) > 1)

    def both_strands(self) -> "Text":
        """The text, and after it its reverse complement, if patterns match there too."""
        if self.scope.complement is None:
            return self
        after_gap = np.append(np.roll(self.room, 1) == 1, (self.room == 1)[::-1])
        codes = np.append(self.codes, self.scope.complement[self.codes[::-1]])
        return Text(codes, suffix_tree.room_before_gaps(after_gap), self.scope)

    def tree(self) -> SuffixTree:
        return suffix_tree.build(self.codes, np.append(False, self.room[:-1] == 1))


@dataclass(frozen=True)
class Patterns:
    """Pattern `i` is `letters[i, :length[i]]`, at `starts[first_start[i] : first_start[i + 1]]`."""

    letters: CodeArray
    length: CodeArray
    mismatches: CodeArray
    rate: FloatArray
    """The chance of a match at one place."""
    stay: FloatArray
    """The chance that another match follows in the same clump."""
    log_p: FloatArray
    starts: CodeArray
    first_start: IntArray

    def __len__(self) -> int:
        return len(self.length)

    @property
    def observed(self) -> IntArray:
        return np.diff(self.first_start)

    def occurrences(self, which: IntArray) -> Spans:
        """The tokens of each occurrence of one pattern after another."""
        listed = Spans(self.first_start[which], self.first_start[which + 1])
        start = self.starts[listed.members()].astype(np.int64)
        return Spans(start, start + np.repeat(self.length[which], listed.length))

    def by_place(self, tokens: int) -> tuple[CodeArray, IntArray]:
        """The patterns in the order of the tokens that they start at, and each token's first."""
        pattern = np.repeat(np.arange(len(self), dtype=np.int32), self.observed)
        counts = np.bincount(self.starts, minlength=tokens)
        return pattern[np.argsort(self.starts, kind="stable")], np.append(0, np.cumsum(counts))

    @staticmethod
    def of(found: list["Found"], longest: int) -> "Patterns":
        letters = np.zeros((len(found), longest), dtype=np.int32)
        for row, (word, *_) in zip(letters, found, strict=True):
            row[: len(word)] = word
        words, mismatches, rate, stay, log_p, starts = (
            zip(*found, strict=True) if found else [()] * 6
        )
        return Patterns(
            letters,
            np.array(list(map(len, words)), dtype=np.int32),
            np.array(mismatches, dtype=np.int32),
            np.array(rate, dtype=np.float64),
            np.array(stay, dtype=np.float64),
            np.array(log_p, dtype=np.float64),
            np.concatenate([np.empty(0, np.int32), *starts]),
            np.cumsum([0, *map(len, starts)]),
        )


Found = tuple[tuple[int, ...], int, float, float, float, CodeArray]


def significant(text: Text, tree: SuffixTree, chain: Chain, alpha: float) -> tuple[Patterns, float]:
    """The patterns that pass Holm's correction, by p-value, and the level of the first to fail."""
    tests = text.scope.tests

    def level(passed: int) -> float:
        return math.log(alpha) - math.log(max(1, tests - passed))

    found = below(text, tree, chain, level(tests // 2))
    if len(found) > tests // 2:
        found = below(text, tree, chain, level(tests))
    passed = next((at for at, (*_, log_p, _) in enumerate(found) if log_p > level(at)), len(found))
    return Patterns.of(found[:passed], text.scope.longest), level(passed)


def below(text: Text, tree: SuffixTree, chain: Chain, cutoff: float) -> list[Found]:
    """Each word whose log p-value is at most `cutoff`, with its best number of mismatches."""
    scope, places = text.scope, text.places
    lcp = tree.lcp.clip(0, 255).astype(np.uint8)
    walks = [
        Walk(scope.model(chain), tree, lcp, places, scope.shortest, cutoff)
        for _ in range(min(cores.available(), scope.symbols))
    ]
    most_steps = limits.STEPS + 8 * scope.longest * len(tree)
    for first in range(0, scope.symbols, len(walks)):
        report.progress("counting words", first / scope.symbols)
        turn = zip(walks, range(first, scope.symbols), strict=False)
        cores.spread(lambda task: task[0].run(task[1], most_steps, limits.OCCURRENCES), turn)
        require(sum(walk.steps for walk in walks) <= most_steps, TOO_LARGE)
        if sum(walk.occurrences for walk in walks) > limits.OCCURRENCES:
            raise DataError(
                "too many words are significant, because the background model fits the input "
                "poorly. Lower --max-length, raise --order, or use a --reference that is more "
                "like the input."
            )
    best: dict[tuple[int, ...], Found] = {}
    for one in sorted((one for walk in walks for one in walk.found), key=lambda f: (f[4], f[:2])):
        best.setdefault(one[0], one)
    return list(best.values())


def _bits(mask: NDArray[np.bool_]) -> NDArray[np.uint64]:
    """With a block to spare at the end, so that a word can be read from any token."""
    padded = np.pad(mask, (0, 128 - len(mask) % 64))
    return np.packbits(padded, bitorder="little").view("<u8").astype(np.uint64)
