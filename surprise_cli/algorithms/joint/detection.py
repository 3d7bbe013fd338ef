"""All of `detect` for a wide series: one list of incidents, each with the columns to blame.

`errors` says what each column should have been. `alone` finds what is odd in one column or breaks
its relation to the others, and `together` what is mildly odd in many.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.detect import incidents, merging
from surprise_cli.algorithms.detect.detection import DIRECTIONS, SIGNS, Explained
from surprise_cli.algorithms.detect.shapes.survey import Finding
from surprise_cli.algorithms.expectation.timing import Timing
from surprise_cli.algorithms.joint import alone, together
from surprise_cli.algorithms.joint.blame import Columns
from surprise_cli.algorithms.joint.errors import Errors
from surprise_cli.algorithms.joint.matrices import units
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.choices import Direction
from surprise_cli.lazy import lazy

_FEWEST = 12
# What gets this far towards an alarm is a finding. One column of many gets far by chance.
_NEAR_MISS, _NEAR_MISS_ALONE = 0.4, 0.7
# Two columns that have parted cross now and then, so a broken relation goes on over 24 samples.
_CROSSING = 24
# The evidence of the whole is a mean, which draws in up to 20 rows at either end.
_SMEAR = 20
# In the scores, the oddest column counts for this much beside the whole.
_ALONE = 0.3


@dataclass(frozen=True)
class JointDetection:
    kept: IntArray
    """The columns that tell anything. All else here is about these alone."""
    errors: Errors
    columns: Columns
    normal: BoolArray
    """The rows of the reference, or else all that have a value."""
    learnt: BoolArray
    judged: BoolArray
    sign: int

    @staticmethod
    def of(
        values: FloatArray, ignored: BoolArray, timing: Timing, known: int, direction: Direction
    ) -> "JointDetection":
        """NaN in `values` is a gap, and the first `known` samples are the reference."""
        heeded = ~np.isnan(values) & ~ignored
        is_row, is_reference = np.asarray(heeded.any(axis=0)), np.arange(len(ignored)) < known
        kept = _informative(values, heeded)
        heeded, values = heeded[kept], np.array([_filled(values[at]) for at in kept])
        normal = is_row & is_reference if known else is_row
        errors = Errors.of(values, heeded, timing, known)
        learnt = normal if errors.is_steady else is_row
        columns = _judged_alone(values, heeded, errors, learnt, known)
        judged = is_row & ~is_reference
        return JointDetection(kept, errors, columns, normal, learnt, judged, SIGNS[direction])

    @lazy
    def whole(self) -> FloatArray:
        """The evidence of each row as a whole."""
        return together.evidence(self.errors.errors, self.errors.step, self.normal, self.learnt)

    @lazy
    def alarms(self) -> list[Finding]:
        """Best first."""
        return self._found(1, 1)

    def findings(self) -> Iterator[Explained]:
        """The alarms and then the other findings, best first."""
        yield from map(self.columns.explained, self.alarms)
        weak = [one for one in self._found(_NEAR_MISS, _NEAR_MISS_ALONE) if one.score < 1]
        yield from map(self.columns.explained, merging.others(self.alarms, len(self.judged), weak))

    def blamed(self, finding: Finding) -> list[int]:
        """The columns that are responsible, the most responsible first."""
        return [int(at) for at in self.kept[self.columns.blamed(finding.start, finding.end)]]

    def farthest(self) -> IntArray:
        """For each row, the column that is nearest to its limit."""
        return np.asarray(self.kept[np.abs(self.columns.evidence).argmax(axis=0)])

    def scores(self) -> FloatArray:
        """Each row's score. It is 1 or more in the alarms only, and peaks at the alarm's."""
        whole = self.whole
        if self.errors.drift:  # Drift is no alarm, but it does make a row less like the reference.
            drifting = self.errors.with_drift()
            whole = together.evidence(drifting, self.errors.step, self.normal, self.learnt)
        level = whole + _ALONE * np.log1p(self._wanted.max(axis=0))
        scores = 0.5 + np.arctan(2 * level - 2) / np.pi
        for alarm in self.alarms:
            inside = level[alarm.start : alarm.end]
            merging.lift(scores, alarm, np.exp(inside - inside.max()))
        return np.where(self.judged, scores, np.nan)

    @lazy
    def _wanted(self) -> FloatArray:
        """The size of each sample's evidence, if it is judged and in the direction asked for."""
        evidence = self.columns.evidence
        return np.asarray(
            (self.sign * evidence if self.sign else np.abs(evidence)).clip(0) * self.judged
        )

    def _found(self, least: float, least_alone: float) -> list[Finding]:
        """What reaches these levels as a whole, or in one column."""
        height = np.zeros(len(self.judged))

        def mark(start: int, end: int, top: float) -> None:
            height[start:end] = np.maximum(height[start:end], top)

        whole = self.whole.clip(0) * self.judged
        for start, end, top in _each(incidents.find(whole, least)):
            mark(*self._trimmed(start, end), top)
        for at in np.flatnonzero(self._wanted.max(axis=1) >= least_alone):
            last = -_CROSSING
            for start, end, top in _each(incidents.find(self._wanted[at], least_alone)):
                goes_on = (
                    start - last < _CROSSING
                    and self.columns.by_relation[at, last - 1 : end].mean() > 0.5
                )
                # One column's evidence grows faster than that of the whole.
                mark(last if goes_on else start, end, math.sqrt(top) if top >= 1 else top**2)
                last = end
        runs = incidents.uncut(incidents.find(np.sign(height), 1).spans, self.judged)
        found = [
            Finding(start, end, score, self.columns.reason(start, end), end - start)
            for start, end, top in _each(incidents.Incidents(runs, incidents.highest(height, runs)))
            if (score := 1 + math.log2(top) if top >= 1 else top**2)
        ]
        wanted = DIRECTIONS[self.sign]
        return merging.best_first(
            [one for one in found if not wanted or self.columns.explained(one).direction == wanted]
        )

    def _trimmed(self, start: int, end: int) -> tuple[int, int]:
        """Without the rows at either end that only the averaging has drawn in."""
        off = self.columns.deviations(start, end)[self.columns.blamed(start, end)]
        size, usual = np.log1p(np.abs(off)).mean(axis=0), math.log1p(0.4)
        if end - start <= 2 * _SMEAR and size.max() > usual:
            first, last = incidents.core(size - usual, float(size.max() - usual))
            return start + first, start + last
        climb = np.append(0, np.cumsum(size - (usual + max(float(np.median(size)), usual)) / 2))
        reach = min(_SMEAR, (end - start) // 2) or 1
        return start + int(climb[:reach].argmin()), end - int(climb[::-1][:reach].argmax())


def _each(found: incidents.Incidents) -> Iterator[tuple[int, int, float]]:
    parts = found.spans.start, found.spans.end, found.height
    return zip(*(part.tolist() for part in parts), strict=True)


def _judged_alone(
    values: FloatArray, heeded: BoolArray, errors: Errors, learnt: BoolArray, known: int
) -> Columns:
    def evidence(at: int, missed: FloatArray) -> FloatArray:
        rows = heeded[at] & learnt
        rows = rows if rows.sum() >= _FEWEST else heeded[at]
        return alone.evidence(missed, errors.step[at], rows, known, len(values))

    own = np.array([evidence(at, errors.sudden(at)) for at in range(len(values))])
    by_relation = np.zeros(own.shape, dtype=np.bool_)
    is_explained = np.abs(own).max(axis=0) >= 1  # What is odd by itself breaks its relations too.
    relations = alone.against_the_others(values, heeded)
    for at, missed in relations.items():
        broken = evidence(at, missed) * ~is_explained
        by_relation[at] = np.abs(broken) > np.abs(own[at])
        own[at] = np.where(by_relation[at], broken, own[at])
    off = errors.errors / units(errors.errors, errors.step, learnt, 0.95)
    return Columns(values, errors.expected, off, relations, own, by_relation)


def _informative(values: FloatArray, heeded: BoolArray) -> IntArray:
    """The columns that vary, without those that only repeat another, if in other units."""
    kept, seen = [], set()
    for at, (own, counts) in enumerate(zip(values, heeded, strict=True)):
        if len(own := own[counts]) < _FEWEST or not np.ptp(own):
            continue
        standard = (own - own[0]) / np.ptp(own)
        standard *= np.sign(standard[np.abs(standard).argmax()])
        if (key := hash(np.floor(standard * 1e6 + 0.37).tobytes())) not in seen:
            seen.add(key)
            kept.append(at)
    return np.array(kept or [int(heeded.sum(axis=1).argmax())])


def _filled(values: FloatArray) -> FloatArray:
    present = np.flatnonzero(~np.isnan(values))
    if len(present) == len(values):
        return values
    return np.asarray(np.interp(np.arange(len(values)), present, values[present]))
