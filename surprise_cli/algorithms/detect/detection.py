"""All of `detect` for one series.

1. `expectation` learns a baseline and a band, and `incidents` finds what leaves the band.
2. `shapes` looks for odd shapes in what the calendar does not explain.
3. `merging` makes one list of both, and `dense` gives every sample a score.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile, tee
from typing import NamedTuple

import numpy as np

from surprise_cli.algorithms.detect import dense, incidents, merging
from surprise_cli.algorithms.detect.adjusting import without_calendar
from surprise_cli.algorithms.detect.confirming import is_a_rhythm, is_confirmed
from surprise_cli.algorithms.detect.scoring import Deviations
from surprise_cli.algorithms.detect.shapes.scales import Series
from surprise_cli.algorithms.detect.shapes.survey import Finding, Survey
from surprise_cli.algorithms.expectation.model import Expectation, expect
from surprise_cli.algorithms.expectation.timing import Timing
from surprise_cli.algorithms.period import dominant_period
from surprise_cli.algorithms.quantiles import median
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.choices import Direction
from surprise_cli.lazy import lazy

SIGNS = {"up": 1, "down": -1, "both": 0}
DIRECTIONS = {1: "up", -1: "down", 0: ""}
_FEWEST_FOR_SHAPES = 32
# Beside a reference one more view votes, so a shape that cannot be confirmed needs this score.
_CLEAR = 1.15


class Explained(NamedTuple):
    """A finding, with its sample that is farthest from what was expected."""

    finding: Finding
    direction: str
    """`up`, `down`, or empty for a shape."""
    observed: float
    expected: float


@dataclass(frozen=True)
class Detection:
    values: FloatArray
    known: int
    sign: int
    """1 if only rises are wanted, -1 if only drops, and else 0."""
    present: IntArray
    """The positions that are no gap. The expectation knows only these."""
    expectation: Expectation
    evidence: FloatArray
    """Each sample's signed share of the way to the edge of the band; NaN if it is not heeded."""
    survey: Survey

    @staticmethod
    def of(
        values: FloatArray, ignored: BoolArray, timing: Timing, known: int, direction: Direction
    ) -> "Detection":
        """NaN in `values` is a gap, and the first `known` of them are the reference."""
        present = np.flatnonzero(~np.isnan(values))
        heeded, border = ~ignored[present], int(np.searchsorted(present, known))
        period = dominant_period(np.where(ignored, np.nan, values)[: known or None]) or 0
        expectation = expect(values[present], heeded, timing.only(present), border, period)
        evidence = incidents.evidence(expectation)
        if (cleaner := expectation.without(np.abs(evidence) >= 1)) is not expectation:
            expectation, evidence = cleaner, incidents.evidence(cleaner)

        evidence, seen = (
            _placed(curve[heeded], present[heeded], len(values))
            for curve in (evidence, without_calendar(expectation, border))
        )
        is_enough = heeded.sum() >= _FEWEST_FOR_SHAPES
        survey = Survey.of(seen, known) if is_enough else Survey(Series.of(seen, known), [])
        return Detection(values, known, SIGNS[direction], present, expectation, evidence, survey)

    @lazy
    def alarms(self) -> list[Finding]:
        """Best first."""
        return merging.alarms(self._incidents[0], self._shapes[0], np.abs(self.evidence))

    def findings(self) -> Iterator[Explained]:
        """The alarms and then the other findings, best first."""
        yield from map(self._explained, self.alarms)
        weak = self._incidents[1]
        # In a loose band, the samples that come near the edge are just the peaks of the signal.
        if not (self.expectation.band.is_loose and self.survey.peaks):
            weak = weak + self._deviations.near_misses()
        sources = merging.best_first(weak), self._shapes[1]
        yield from map(self._explained, merging.others(self.alarms, len(self.values), *sources))

    def scores(self) -> FloatArray:
        """Each sample's score. It is 1 or more in the alarms only, and peaks at the alarm's."""
        own = np.zeros(len(self.values))
        if self.alarms or not self.survey.series.is_straight:
            sizes, band = np.abs(self._deviations.evidence), self.expectation.band
            own = np.sqrt(dense.evidence(self.survey, sizes, band.is_independent))
        own[self.sign * self.evidence < 0] = 0
        scores = own / (own + 2)
        for alarm in self.alarms:
            inside = own[alarm.start : alarm.end] + 1e-9
            merging.lift(scores, alarm, inside / inside.max())
        return np.where(self._judged, scores, np.nan)

    def band(self) -> list[FloatArray]:
        """What is expected of each sample, and the low and the high edge of the band."""
        curves = self._final.expected, self._final.low, self._final.high
        return [_placed(curve, self.present, len(self.values)) for curve in curves]

    @lazy
    def _judged(self) -> BoolArray:
        return ~np.isnan(self.evidence) & (np.arange(len(self.values)) >= self.known)

    @lazy
    def _deviations(self) -> Deviations:
        """Those in the direction that was asked for."""
        is_wanted, tails = self.sign * self.evidence >= 0, self.expectation.band.tails
        off = np.abs(self.expectation.values - self.expectation.expected)
        edge = median(self.expectation.band.width) * max(tails.below, tails.above)
        size = _placed(off, self.present, len(self.values)) / edge
        return Deviations(
            np.where(is_wanted, self.evidence, 0), np.where(is_wanted, size, 0), self._judged
        )

    @lazy
    def _incidents(self) -> tuple[list[Finding], list[Finding]]:
        return self._deviations.alarms(self.known, self.survey.series.period)

    @lazy
    def _shapes(self) -> tuple[list[Finding], Iterator[Finding]]:
        """The odd shapes that are alarms, and the others, which are worked out on demand."""
        found = self.survey.findings()
        first, again = tee(one for one in found if not self.sign or self._side(one) == self.sign)
        strong = list(takewhile(lambda one: one.score >= 1, first))
        weak = (one for one in again if one.score < 1)
        curves = [np.abs(self.evidence), self.survey.series.values, self.survey.series.bends]
        if not self.known and is_a_rhythm(strong, len(self.values)):
            confirmed = []
        elif self.expectation.band.is_loose:  # Its errors are no noise, so chance is unknown.
            confirmed = [one for one in strong if one.score >= _CLEAR or not self.known]
        else:
            confirmed = [one for one in strong if is_confirmed(one.start, one.end, curves)]
        # The others keep their order, just below an alarm.
        doubtful = [
            replace(one, score=1 - 0.1 / one.score) for one in strong if one not in confirmed
        ]
        return confirmed, heapq.merge(doubtful, weak, key=lambda one: -one.score)

    @lazy
    def _final(self) -> Expectation:
        """The expectation, which has followed the slow changes of level that only the views saw."""
        followed = np.zeros(len(self.values), dtype=np.bool_)
        for one in self.alarms:
            own = slice(one.start, one.end)
            followed[own] = one.reason == "level" and median(np.abs(self.evidence[own])) < 0.5
        return self.expectation.without(followed[self.present])

    @lazy
    def _expected(self) -> FloatArray:
        return _placed(self._final.expected, self.present, len(self.values))

    def _explained(self, finding: Finding) -> Explained:
        own, side = slice(finding.start, finding.end), self._side(finding)
        off = self.values[own] - self._expected[own]
        at = finding.start + int((side * off if side else np.abs(off)).argmax())
        return Explained(finding, DIRECTIONS[side], self.values[at], self._expected[at])

    def _side(self, finding: Finding) -> int:
        """1 if a finding lies above what was expected, -1 if below, and 0 for a shape."""
        evidence = self.evidence[finding.start : finding.end]
        if finding.reason == "spike":
            return int(np.sign(evidence[np.abs(evidence).argmax()]))
        if abs(evidence.sum()) > 0.7 * np.abs(evidence).sum() and np.abs(evidence).max() >= 0.5:
            return int(np.sign(evidence.sum()))
        if finding.reason != "level":
            return 0
        seen = self.survey.series.values  # The baseline has followed this level.
        before = seen[max(0, 2 * finding.start - finding.end) : finding.start]
        return int(np.sign(median(seen[finding.start : finding.end]) - median(before)))


def _placed(values: FloatArray, positions: IntArray, samples: int) -> FloatArray:
    placed = np.full(samples, np.nan)
    placed[positions] = values
    return placed
