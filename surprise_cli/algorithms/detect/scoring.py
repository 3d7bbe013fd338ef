"""From incidents to findings, with scores on the scale of the views."""

import math
from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.detect import incidents
from surprise_cli.algorithms.detect.incidents import Incidents
from surprise_cli.algorithms.detect.shapes.survey import Finding
from surprise_cli.arrays import BoolArray, FloatArray

# What gets half way to the edge of the band is a finding, though no alarm. Its score is the cube of
# its size, so that the highest noise ranks near the oddest shape in noise.
_NEAR_MISS, _HIGHEST_MISS = 0.5, 0.95
# An incident is excused by one in the reference that got three quarters of the way.
_IN_REFERENCE, _EXCUSED = 0.75, 0.4


@dataclass(frozen=True)
class Deviations:
    evidence: FloatArray
    """Each sample's signed share of the way to the edge of its own band."""
    size: FloatArray
    """Its distance from what was expected, in units of the series' median band."""
    judged: BoolArray

    def alarms(self, known: int, period: int) -> tuple[list[Finding], list[Finding]]:
        """The incidents that are alarms, and those that the reference excuses."""
        found = incidents.find(np.where(self.judged, self.evidence, 0), 1, period)
        normal = incidents.find(self.evidence[:known], _IN_REFERENCE, period)
        is_familiar = incidents.is_familiar(found, normal)
        # People rank incidents by size, so each doubling of it adds 1. Evidence counts for less,
        # and orders those that are small, where the band is narrow.
        new = [
            self._named(start, end, 1 + max(math.log2(size or 1), math.log2(height) / 10))
            for start, end, height, size in self._parts(found[~is_familiar])
            if height >= 1
        ]
        excused = self._parts(found[is_familiar])
        return new, [self._named(start, end, _EXCUSED) for start, end, _, _ in excused]

    def near_misses(self) -> list[Finding]:
        """The stretches that come near the edge of their own band, or of the median one."""
        nearness = np.copysign(np.maximum(np.abs(self.evidence), self.size), self.evidence)
        found = incidents.find(np.where(self.judged, nearness, 0), _NEAR_MISS)
        return [
            self._named(start, end, _HIGHEST_MISS * math.tanh(size**3))
            for start, end, height, size in self._parts(found)
            if height < 1
        ]

    def _parts(self, found: Incidents) -> list[tuple[int, int, float, float]]:
        """The start, end, evidence and size of each incident. A gap cuts it, like any finding."""
        runs = incidents.uncut(found.spans, self.judged)
        height, size = (incidents.highest(one, runs) for one in (np.abs(self.evidence), self.size))
        return list(
            zip(*(one.tolist() for one in (runs.start, runs.end, height, size)), strict=True)
        )

    def _named(self, start: int, end: int, score: float) -> Finding:
        own = self.evidence[start:end]
        if len(own) <= incidents.LONGEST_SPIKE:
            return Finding(start, end, score, "spike", len(own))
        reason = "level" if incidents.is_one_sided(own) else "noise"
        return Finding(start, end, score, reason, len(own))
