"""A survey looks at a series through all views at all scales, and reports what stands out.

1. `scales` cuts the series into windows of one length, and finds the neighbors of each window.
2. `views` turns a scale into curves, each high where a window is odd in one respect.
3. `peaks` keeps the highest peaks of each curve.
4. `votes` weighs each peak by how far it stands above the others of its curve.
5. `findings` picks the places with the most votes. `descriptions` and `ends` give each its reason
   and its extent.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.detect.shapes.findings import Finding, best_first
from surprise_cli.algorithms.detect.shapes.peaks import ViewPeaks, find_peaks
from surprise_cli.algorithms.detect.shapes.scales import Series
from surprise_cli.algorithms.detect.shapes.votes import Votes, score_of
from surprise_cli.arrays import FloatArray
from surprise_cli.lazy import lazy

__all__ = ["Finding", "Survey"]


@dataclass(frozen=True)
class Survey:
    """A series and the peaks of its views.

    Finding the peaks takes most of the time, so a survey of a subset of them is cheap.
    """

    series: Series
    peaks: list[ViewPeaks]

    @staticmethod
    def of(values: FloatArray, known: int) -> "Survey":
        """The survey of `values`, where NaN is a gap and the first `known` are the reference."""
        series = Series.of(values, known)
        return Survey(series, [] if series.is_straight else find_peaks(series))

    def findings(self) -> Iterator[Finding]:
        """The findings, best first. Each is worked out only when it is asked for."""
        return best_first(self._votes, self.series)

    def votes_by_sample(self) -> FloatArray:
        """The sum of the votes for each sample. `votes.score_of` turns it into a score."""
        return self._votes.by_sample()

    def scores(self) -> FloatArray:
        """A score for each sample, or NaN in a gap and in the reference.

        The samples of a finding have its score. Elsewhere the votes give a score of at most 0.5.
        """
        scores = np.tanh(score_of(self.votes_by_sample())) / 2
        for found in self.findings():
            own = slice(found.start, found.end)
            scores[own] = np.maximum(scores[own], found.score)
        scores[np.isnan(self.series.values)] = scores[: self.series.known] = np.nan
        return scores

    @lazy
    def _votes(self) -> Votes:
        return Votes.of(self.peaks, self.series)
