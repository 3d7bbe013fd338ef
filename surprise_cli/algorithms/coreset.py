"""A core set: few patterns that explain all the significant ones (Sadoddin et al., 3.1)."""

from dataclasses import dataclass

import numpy as np

from surprise_cli import report
from surprise_cli.algorithms.background import Chain
from surprise_cli.algorithms.patterns import Patterns, Text
from surprise_cli.arrays import CodeArray, IntArray
from surprise_cli.kernels.explaining import Explainer

# The steps that the first choice may take, about two seconds' worth. Later ones get ever fewer,
# and weigh the most significant candidates first. Only thousands of tangled words need so many.
_EFFORT = 2e9
# A choice changes the chances of far words a little, too. Among this many, that is followed up.
_FEW = 1000


@dataclass(frozen=True)
class CoreSet:
    chosen: IntArray
    explained_by: IntArray
    """For each pattern, the place in `chosen` of the one that completed its explanation, or -1."""


def core_set(
    text: Text, chain: Chain, patterns: Patterns, level: float, top: int | None
) -> CoreSet:
    """Choose patterns until no other has a log p-value of `level` or less, or until `top`."""
    greedy = _Greedy(text, chain, patterns, level)
    while len(greedy.chosen) != top and greedy.has_work():
        report.progress("choosing patterns", 1 - float(greedy.waiting.mean()))
        greedy.take(greedy.best())
    if greedy.hurried:
        report.note(
            "too many words overlap to compare them all, so only the most significant ones "
            "were compared."
        )
    return CoreSet(np.array(greedy.chosen, dtype=np.int64), greedy.explained_by)


class _Greedy:
    """A word's gain is kept until a choice changes one of the words that it overlaps."""

    def __init__(self, text: Text, chain: Chain, patterns: Patterns, level: float) -> None:
        count = len(patterns)
        self.chosen: list[int] = []
        self.explained_by = np.full(count, -1)
        self.waiting = np.ones(count, dtype=np.bool_)
        self.hurried = False
        self._level = level
        self._explainer = Explainer(
            text.scope.model(chain), text, patterns, self.waiting.view(np.uint8), level
        )
        self._log_p = patterns.log_p.copy()
        self._gain, self._reach = np.full((2, count), count)
        self._is_exact = np.zeros(count, dtype=np.bool_)  # else the gain is an upper bound
        # A merit of `gain * count + tie` puts the shorter word first, then the smaller p-value.
        self._tie = np.argsort(np.argsort(patterns.length, kind="stable")[::-1])

    def best(self) -> int:
        """The word that explains most."""
        count, explainer = len(self.waiting), self._explainer
        merit = np.where(self.waiting, self._gain * count + self._tie, -1)
        best = int(np.argmax(known := np.where(self._is_exact, merit, -1)))
        to_beat = int(known[best])
        rivals = np.flatnonzero(merit > to_beat)
        enough = explainer.effort + _EFFORT / (1 + len(self.chosen)) ** 1.25
        for word in rivals[np.argsort(self._log_p[rivals], kind="stable")].tolist():
            if merit[word] < to_beat:
                continue
            if explainer.effort > enough:
                self.hurried = True
                break
            needed = (to_beat - self._tie[word]) // count + 1
            self._gain[word], self._reach[word] = explainer.gain(word, needed)
            if self._gain[word] >= needed:
                self._is_exact[word] = True
                best, to_beat = word, self._gain[word] * count + self._tie[word]
        return best

    def take(self, word: int) -> None:
        """Add a word to the set, unless earlier choices turn out to explain it from afar."""
        alone = np.array([word], dtype=np.int32)
        if self.chosen and self._explainer.log_p(alone, self._level)[0] > self._level:
            self.waiting[word], self.explained_by[word] = False, len(self.chosen) - 1
            self._forget_gains_near(alone)
            return
        self.chosen.append(word)
        self._explainer.fix(word)
        touched = self._affected_by(alone)
        self._log_p[touched] = self._explainer.log_p(touched, self._level)
        explained = touched[self._log_p[touched] > self._level]
        self.waiting[explained], self.explained_by[explained] = False, len(self.chosen) - 1
        self._forget_gains_near(touched)

    def has_work(self) -> bool:
        """Whether any word waits. A later choice can take away the places that explained one."""
        if self.waiting.any() and (len(self.waiting) > _FEW or not self.chosen):
            return True
        everything = np.arange(len(self.waiting), dtype=np.int32)
        self._log_p = self._explainer.log_p(everything, self._level)
        self.waiting[:] = self._log_p <= self._level
        self._is_exact[:] = False
        self._gain[:] = self._reach[:] = len(self.waiting)
        return bool(self.waiting.any())

    def _affected_by(self, words: CodeArray) -> CodeArray:
        """The waiting words that overlap these, or all where that is hardly more work."""
        if len(words) > _FEW or self.waiting.sum() <= _FEW:
            return np.flatnonzero(self.waiting).astype(np.int32)
        return self._explainer.overlapping(words)

    def _forget_gains_near(self, words: CodeArray) -> None:
        near = self._affected_by(words)
        self._is_exact[near], self._gain[near] = False, self._reach[near]
