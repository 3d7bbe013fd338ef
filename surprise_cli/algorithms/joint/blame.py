"""Which columns are responsible for a stretch, and what was seen in the first of them."""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.detect.detection import DIRECTIONS, Explained
from surprise_cli.algorithms.detect.incidents import LONGEST_SPIKE, is_one_sided
from surprise_cli.algorithms.detect.shapes.survey import Finding
from surprise_cli.algorithms.joint.matrices import tamed
from surprise_cli.algorithms.quantiles import quantile
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.lazy import lazy

# A column is to blame if it is off by a third as much as the first, and by 0.7 of its 95th
# percentile, where noise has 0.5.
_SHARE_OF_FIRST, _UNUSUAL = 1 / 3, 0.7
# A relation is the reason from this evidence on, if no column is an alarm by itself.
_BROKEN = 0.6


@dataclass(frozen=True)
class Columns:
    """What is known of each column at each sample."""

    values: FloatArray
    expected: FloatArray
    off: FloatArray
    """Each error, in units of its column's 95th percentile."""
    relations: dict[int, FloatArray]
    """For the columns that the others explain, how far they are from what those say."""
    evidence: FloatArray
    """By the column's own error, or by its relation if that is stronger."""
    by_relation: BoolArray

    def blamed(self, start: int, end: int) -> IntArray:
        """The columns that are responsible, the most responsible first."""
        blame = np.sqrt(np.square(tamed(self.deviations(start, end), 5)).mean(axis=1))
        if self._is_relation(start, end):  # Of two that part, it is the one that is also odd.
            blame *= 1 + 0.2 * np.tanh(np.abs(self.off[:, start:end]).mean(axis=1))
        is_blamed = blame > max(_SHARE_OF_FIRST * blame.max(), _UNUSUAL)
        is_blamed |= (np.abs(self.evidence[:, start:end]) >= 1).any(axis=1) & (blame > _UNUSUAL)
        order = np.argsort(-blame, kind="stable")
        return np.asarray(order[is_blamed[order] | (order == order[0])])

    def deviations(self, start: int, end: int) -> FloatArray:
        """How far each column is off in a stretch: by itself, or else against a broken relation."""
        found = self.off[:, start:end].copy()
        for at, missed in self.relations.items() if self._is_relation(start, end) else ():
            found[at] = missed[start:end] / self._relation_units[at]
        return found

    def reason(self, start: int, end: int) -> str:
        if self._is_relation(start, end):
            return "relation"
        if end - start <= LONGEST_SPIKE:
            return "spike"
        return "level" if _side(self.off[self.blamed(start, end)[0], start:end]) else "noise"

    def explained(self, finding: Finding) -> Explained:
        """With the sample of the first column that is farthest from what was expected."""
        own, first = slice(finding.start, finding.end), self.blamed(finding.start, finding.end)[0]
        observed = self.values[first, own]
        off = (observed - self.expected[first, own]) * (self.off[first, own] != 0)
        if finding.reason == "relation" and first in self.relations:
            off = self.relations[first][own]
        side = _side(off)
        at = int((side * off if side else np.abs(off)).argmax())
        return Explained(finding, DIRECTIONS[side], observed[at], observed[at] - off[at])

    @lazy
    def _relation_units(self) -> dict[int, float]:
        return {at: quantile(np.abs(missed), 0.95) or 1 for at, missed in self.relations.items()}

    def _is_relation(self, start: int, end: int) -> bool:
        evidence, is_broken = np.abs(self.evidence[:, start:end]), self.by_relation[:, start:end]
        broken, plain = (evidence.max(where=which, initial=0) for which in (is_broken, ~is_broken))
        return bool(broken > max(plain, _BROKEN) and plain < 1)


def _side(off: FloatArray) -> int:
    """1 or -1 if errors lie mostly on one side, and else 0."""
    return int(np.sign(off.sum())) if is_one_sided(off) else 0
