"""The vote: each peak counts by how far it stands above the other peaks of its curve.

That margin, the logarithm of a ratio, is the peak's evidence. It adds up the steps down from one
peak to the next. Two or three equal anomalies have no step between them but a high one below, so a
group that stands out together has evidence too. `kernels/votes.pyi` has the formula.
"""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.detect.shapes.peaks import ViewPeaks, separation
from surprise_cli.algorithms.detect.shapes.scales import Series
from surprise_cli.algorithms.detect.shapes.views import level
from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.kernels import votes

# These constants were set on half of the UCR archive and of NAB.
# Each step down to a lower peak counts this share of the step before it.
_FADE = 0.35
# A step below a peak of the reference fades as if it were this many ranks lower.
_REFERENCE_RANKS = 2
# A peak in a group loses this much evidence, times the root of the number of other members.
_GROUP_COST = 0.4
# With a reference, at most this many other members are counted.
_LARGEST_GROUP = 2
# Evidence levels off at this value, so that no one view decides.
_SATURATION = 1.5
# The exception is a level far from all others. Up to 3 of its evidence beyond 2 earn extra votes.
_FAR_LEVEL, _MAX_FAR_EVIDENCE, _FAR_LEVEL_WEIGHT = 2, 3, 2
# Long windows count for less in a short series: with only a few to compare, one will stand out by
# chance. If the series holds this many, their votes count half.
_FEW_WINDOWS = 64
# A peak supports places up to this many times half its span, plus the separation of peaks, away.
_REACH = 1.5
# A series that is odd all over has no peak that stands out. So a curve's excess over the reference
# counts 16 times, after 0.2 has been allowed for drift.
_ALL_OVER_WEIGHT, _DRIFT = 16, 0.2
ALARM = 2.0
"""The votes that make a score of 1. Fewer than a tenth of normal series reach them."""

# Peaks with a weight up to this are dropped, to save time.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Votes:
    """The peaks that have evidence, of all views and scales. Each array has an entry per peak."""

    samples: int
    """The length of the series."""
    sources: list[ViewPeaks]
    source: IntArray
    """Which of the `sources` a peak is from."""
    place: IntArray
    extent: Spans
    reach: FloatArray
    """How far from its place a peak still supports a finding."""
    evidence: FloatArray
    certainty: FloatArray
    """The share of its weight that a peak has kept, given how few windows the series holds."""
    weight: FloatArray
    """The votes that a peak gives to its own place."""
    all_over: float
    """The votes for all that follows the reference being odd, and no place in particular."""

    @staticmethod
    def of(peaks: list[ViewPeaks], series: Series) -> "Votes":
        samples, sources = len(series.values), [one for one in peaks if len(one.height)]
        sizes = np.array([len(one.height) for one in sources], dtype=np.int64)
        source = np.repeat(np.arange(len(sources)), sizes)
        positions = [np.empty((0, 3), np.int64), *(one.positions for one in sources)]
        place, start, end = np.concatenate(positions).T.copy()
        evidence = _evidence(sources, sizes, place, series)

        span = np.array([one.span for one in sources])
        certainty = 1 / (1 + _FEW_WINDOWS * span / samples)
        source_weight = certainty * [one.view.weight for one in sources]
        is_level = np.array([one.view.curve is level for one in sources])
        far = (evidence - _FAR_LEVEL).clip(0, _MAX_FAR_EVIDENCE) * is_level[source]
        weight = source_weight[source] * _votes_for(evidence) + _FAR_LEVEL_WEIGHT * far**2
        excess = np.array([max(0, one.excess - _DRIFT) for one in sources])

        kept = np.flatnonzero(weight > _NEGLIGIBLE)
        return Votes(
            samples=samples,
            sources=sources,
            source=source[kept],
            place=place[kept],
            extent=Spans(start, end)[kept],
            reach=_REACH * (span[source[kept]] / 2 + separation(samples)),
            evidence=evidence[kept],
            certainty=certainty[source[kept]],
            weight=weight[kept],
            all_over=float((_ALL_OVER_WEIGHT * _votes_for(excess) * source_weight).sum()),
        )

    def support(self, place: IntArray | int, peaks: IntArray | slice = slice(None)) -> FloatArray:
        """The votes that each of `peaks` gives to a place. They fall off as a parabola."""
        apart = (place - self.place[peaks]) / self.reach[peaks]
        return np.asarray(self.weight[peaks] * np.maximum(1 - apart**2, 0))

    def by_sample(self) -> FloatArray:
        """The support of all peaks together, for each sample."""
        return votes.by_sample(self.place, self.reach, self.weight, self.samples)


def score_of(total: FloatArray | float) -> FloatArray:
    """The score for a total of votes. From 1 on, it is an alarm."""
    return np.asarray(np.sqrt(total / ALARM))


def _evidence(
    sources: list[ViewPeaks], sizes: IntArray, place: IntArray, series: Series
) -> FloatArray:
    return votes.evidence(
        np.concatenate([np.empty(0), *(one.height for one in sources)]),
        place,
        sizes,
        np.array([one.floor for one in sources]),
        known=series.known,
        fade=_FADE,
        reference_ranks=_REFERENCE_RANKS,
        group_cost=_GROUP_COST,
        largest_group=_LARGEST_GROUP if series.known else len(place),
    )


def _votes_for(evidence: FloatArray) -> FloatArray:
    return np.square(_SATURATION * np.tanh(evidence / _SATURATION))
