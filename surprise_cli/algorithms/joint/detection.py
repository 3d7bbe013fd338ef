"""All of `detect` for a wide series: one list of incidents, each with the columns to blame."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.detect import incidents, merging
from surprise_cli.algorithms.detect.detection import SIGNS, Direction, Explained
from surprise_cli.algorithms.detect.shapes.survey import Finding
from surprise_cli.algorithms.expectation.timing import Timing
from surprise_cli.algorithms.joint import alone, together
from surprise_cli.algorithms.joint.errors import Errors
from surprise_cli.algorithms.joint.matrices import sizes, tamed
from surprise_cli.algorithms.quantiles import quantile
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans
from surprise_cli.lazy import lazy

_NEAR_MISS, _LONGEST_SPIKE = 0.4, 5
# A column is to blame if it is off by a third as much as the first, and by more than is usual.
_SHARE_OF_FIRST = 1 / 3


@dataclass(frozen=True)
class JointDetection:
    values: FloatArray
    """Of the columns that tell anything, with their gaps filled."""
    kept: IntArray
    """Which columns those are."""
    errors: Errors
    relations: dict[int, FloatArray]
    off: FloatArray
    """Each error, in units of its column's 95th percentile."""
    own: FloatArray
    """Each sample's evidence: by its own error, or by its relation if that is stronger."""
    by_relation: BoolArray
    whole: FloatArray
    """The evidence of each row as a whole."""
    judged: BoolArray
    sign: int

    @staticmethod
    def of(
        values: FloatArray, ignored: BoolArray, timing: Timing, known: int, direction: Direction
    ) -> "JointDetection":
        """NaN in `values` is a gap, and the first `known` samples are the reference."""
        heeded = ~np.isnan(values) & ~ignored
        is_row, is_reference = heeded.any(axis=0), np.arange(len(ignored)) < known
        kept = _informative(values, heeded)
        heeded, values = heeded[kept], np.array([_filled(values[at]) for at in kept])
        normal = is_row & is_reference if known else is_row
        errors = Errors.of(values, heeded, timing, known)
        learnt = normal if errors.is_steady else is_row

        def evidence(at: int, missed: FloatArray) -> FloatArray:
            rows = heeded[at] & learnt
            rows = rows if rows.sum() >= 12 else heeded[at]
            return alone.evidence(missed, errors.step[at], rows, len(values))

        own = np.array([evidence(at, errors.sudden(at)) for at in range(len(values))])
        by_relation = np.zeros(own.shape, dtype=np.bool_)
        relations = alone.against_the_others(values, heeded)
        is_explained = np.abs(own).max(axis=0) >= 1  # What is odd by itself breaks its relations too.
        for at, missed in relations.items():
            broken = evidence(at, missed) * ~is_explained
            by_relation[at] = np.abs(broken) > np.abs(own[at])
            own[at] = np.where(by_relation[at], broken, own[at])
        off = errors.errors / sizes(errors.errors, errors, learnt, 0.95)
        whole = together.evidence(errors, normal, learnt)
        judged = is_row & ~is_reference
        return JointDetection(
            values, kept, errors, relations, off, own, by_relation, whole, judged, SIGNS[direction]
        )

    @lazy
    def alarms(self) -> list[Finding]:
        """Best first."""
        return [one for one in self._found(1) if one.score >= 1]

    def findings(self) -> Iterator[Explained]:
        """The alarms and then the other findings, best first."""
        yield from map(self._explained, self.alarms)
        weak = [one for one in self._found(_NEAR_MISS) if one.score < 1]
        yield from map(self._explained, merging.others(self.alarms, len(self.judged), weak))

    def scores(self) -> FloatArray:
        """Each row's score. It is 1 or more in the alarms only, and peaks at the alarm's."""
        level = self.whole + np.log1p(self._highest) * _ALONE
        scores = 1 / (1 + np.exp(-2 * level.clip(-10, 10) + 1.5))
        scores = np.minimum(scores, 0.999)
        for alarm in self.alarms:
            inside = np.exp(level[alarm.start : alarm.end].clip(-10, 50) / 4)
            share = inside / inside.max()
            scores[alarm.start : alarm.end] = np.maximum(alarm.score * share + (1 - share), 1)
        return np.where(self.judged, scores, np.nan)

    def blamed(self, finding: Finding) -> list[int]:
        """The columns that are responsible, the most responsible first."""
        blame = self._blame(finding.start, finding.end)
        order = np.argsort(-blame, kind="stable")
        count = max(1, int((blame > max(_SHARE_OF_FIRST * blame.max(), 0.8)).sum()))
        return [int(at) for at in self.kept[order[:count]]]

    def farthest(self) -> IntArray:
        """For each row, the column that is nearest to its limit."""
        return self.kept[np.abs(self.own).argmax(axis=0)]

    @lazy
    def _highest(self) -> FloatArray:
        """The strongest evidence of any one column in each row, in the direction asked for."""
        return np.asarray((self.sign * self.own if self.sign else np.abs(self.own)).max(axis=0).clip(0))

    def _found(self, least: float) -> list[Finding]:
        evidence = np.where(self.judged, np.maximum(self._highest**_POWER, self.whole), 0)
        spans = incidents.find(evidence, least).spans
        inside = np.zeros(len(evidence), dtype=np.bool_)
        inside[spans.members()] = True
        runs, found = Spans.runs(inside & self.judged), []
        for start, end in zip(runs.start.tolist(), runs.end.tolist(), strict=True):
            if (height := float(evidence[start:end].max())) < least:
                continue
            start, end = self._trimmed(start, end)
            score = 1 + math.log2(height) if height >= 1 else height**2
            finding = Finding(start, end, score, self._reason(start, end), end - start)
            if not self.sign or self._explained(finding).direction == ("", "up", "down")[self.sign]:
                found.append(finding)
        return merging.best_first(found)

    def _trimmed(self, start: int, end: int) -> tuple[int, int]:
        """Without the rows at either end that only the averaging has drawn in."""
        blame = self._blame(start, end)
        columns = np.flatnonzero(blame >= _SHARE_OF_FIRST * blame.max())
        size = np.log1p(np.abs(self._deviations(start, end)[columns])).mean(axis=0)
        usual = math.log1p(0.4)
        climb = np.append(0, np.cumsum(size - (usual + max(np.quantile(size, 0.8), usual)) / 2))
        first, last = int(climb[:_MARGIN].argmin()), len(climb) - 1 - int(climb[::-1][:_MARGIN].argmax())
        if end - start <= 2 * _MARGIN:
            last = int(np.argmax(climb - np.minimum.accumulate(climb)))
            first = int(climb[: last + 1].argmin())
        return (start + first, start + last) if first < last else (start, end)

    def _deviations(self, start: int, end: int) -> FloatArray:
        """How far each column is off in a stretch: by itself, or else against a broken relation."""
        found = self.off[:, start:end].copy()
        if self._is_relation(start, end):
            for at in self.relations:
                found[at] = self.relations[at][start:end] / self._relation_units[at]
        return found

    @lazy
    def _relation_units(self) -> dict[int, float]:
        return {at: quantile(np.abs(missed), 0.95) or 1 for at, missed in self.relations.items()}

    def _is_relation(self, start: int, end: int) -> bool:
        evidence, is_broken = np.abs(self.own[:, start:end]), self.by_relation[:, start:end]
        broken, plain = (evidence.max(where=which, initial=0) for which in (is_broken, ~is_broken))
        return bool(broken > plain and plain < 1)

    def _blame(self, start: int, end: int) -> FloatArray:
        """The root mean square of each column's deviations, tamed."""
        found = np.sqrt(np.square(tamed(self._deviations(start, end), 5)).mean(axis=1))
        if self._is_relation(start, end):  # Of two that part, the one that is also odd by itself.
            found *= 1 + 0.2 * np.tanh(np.abs(self.off[:, start:end]).mean(axis=1))
        return np.asarray(found)

    def _reason(self, start: int, end: int) -> str:
        if self._is_relation(start, end):
            return "relation"
        if end - start <= _LONGEST_SPIKE:
            return "spike"
        first = self.off[self._blame(start, end).argmax(), start:end]
        return "level" if abs(first.sum()) >= np.abs(first).sum() / 2 else "noise"

    def _explained(self, finding: Finding) -> Explained:
        own = slice(finding.start, finding.end)
        first = int(self._blame(finding.start, finding.end).argmax())
        observed = self.values[first, own]
        off = (observed - self.errors.expected[first, own]) * (self.off[first, own] != 0)
        if finding.reason == "relation" and first in self.relations:
            off = self.relations[first][own]
        side = int(np.sign(off.sum())) if abs(off.sum()) >= np.abs(off).sum() / 2 else 0
        at = int((side * off if side else np.abs(off)).argmax())
        return Explained(finding, ("", "up", "down")[side], observed[at], observed[at] - off[at])


_POWER = 0.5
_MARGIN, _ALONE = 20, 0.3


def _informative(values: FloatArray, heeded: BoolArray) -> IntArray:
    """The columns that vary, without those that only repeat another, if in other units."""
    kept, seen = [], set()
    for at, (own, counts) in enumerate(zip(values, heeded, strict=True)):
        if len(own := own[counts]) < 12 or not np.ptp(own):
            continue
        standard = (own - own[0]) / np.ptp(own)
        standard *= np.sign(standard[np.abs(standard).argmax()])
        if (key := hash((standard * 1e6 + 0.37).astype(np.int64).tobytes())) not in seen:
            seen.add(key)
            kept.append(at)
    return np.array(kept or [int(heeded.sum(axis=1).argmax())])


def _filled(values: FloatArray) -> FloatArray:
    present = np.flatnonzero(~np.isnan(values))
    if len(present) == len(values):
        return values
    return np.asarray(np.interp(np.arange(len(values)), present, values[present]))
