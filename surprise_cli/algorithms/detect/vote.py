"""The vote: a peak counts by how far it stands above the other peaks of its view."""

from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.detect.ballots import Ballot, nearness
from surprise_cli.algorithms.detect.views import level
from surprise_cli.arrays import FloatArray, IntArray, Spans

# These were set on half of the UCR archive and of NAB. Evidence is the logarithm of a ratio.
_FADE = 0.35  # Each step down to a lower peak counts this much of the step before.
_KNOWN = 2  # A step below a peak of the reference fades as if it were so many further down.
_COMPANY = 0.4  # What a group that stands out together gives up, times the root of its others.
# A series that is odd all over has no peak that stands out, so that evidence counts for more,
# after a margin for drift.
_ALL_OVER, _DRIFT = 16, 0.2
_CROWD = 2  # Beside a reference, a larger group gives up no more than one with so many others.
_MOST = 1.5  # Where evidence levels off, so that no one view decides.
_FAR_OUT = 2  # Past this, a level that is far from all others does decide.
_FEW = 64  # Among few windows, one stands out by chance. Among so many, votes count half.
ALARM = 2.0
"""The votes that make a score of 1, which under a tenth of normal series reach."""

_FAINT = 1e-4


@dataclass(frozen=True)
class Votes:
    """The peaks that have any evidence."""

    ballots: list[Ballot]
    ballot: IntArray
    place: IntArray
    reach: FloatArray
    """How far from its place a peak still supports a finding."""
    extent: Spans
    evidence: FloatArray
    weight: FloatArray

    def support(self, place: IntArray | int, voters: IntArray | int) -> FloatArray:
        apart = (place - self.place[voters]) / self.reach[voters]
        return np.asarray(self.weight[voters] * np.maximum(1 - apart**2, 0))

    def by_sample(self, samples: int) -> FloatArray:
        """The votes for each sample."""
        total = np.zeros(samples)
        first = np.maximum(self.place - self.reach, 0).astype(int).tolist()
        last = np.minimum(self.place + self.reach + 1, samples).astype(int).tolist()
        for voter, (start, end) in enumerate(zip(first, last, strict=True)):
            total[start:end] += self.support(np.arange(start, end), voter)
        return total


def evidence(ballot: Ballot, known: int) -> FloatArray:
    """For each peak. Two or three anomalies have no step between them, but a high one below."""
    levels = np.log(np.append(ballot.height, ballot.floor))
    steps, rank = -np.diff(levels)[::-1], np.arange(len(ballot.height))[::-1]
    normal = np.logical_or.accumulate(ballot.place < known)[::-1]
    alone = np.cumsum(steps * _FADE ** (rank + _KNOWN * normal))
    together = np.maximum.accumulate(
        np.where(normal, 0, steps - _COMPANY * np.sqrt(np.minimum(rank, _CROWD if known else rank)))
    )
    found = np.maximum(alone, together)[::-1]
    return np.where(ballot.place < known, 0, found)


def count(ballots: list[Ballot], samples: int, known: int) -> Votes:
    ballots = [ballot for ballot in ballots if len(ballot.height)]
    sizes = [len(ballot.height) for ballot in ballots]
    found = np.concatenate([np.empty(0), *(evidence(ballot, known) for ballot in ballots)])
    weight = np.repeat(_trust(ballots, samples), sizes) * _weighed(found)
    is_level = np.repeat([ballot.view.curve is level for ballot in ballots], sizes)
    weight += 2 * is_level * np.clip(found - _FAR_OUT, 0, 3) ** 2
    kept = np.flatnonzero(weight > _FAINT)
    place, start, end = np.hstack(
        [
            np.empty((3, 0), np.int64),
            *([one.place, one.extent.start, one.extent.end] for one in ballots),
        ]
    )[:, kept]
    own = np.repeat(np.arange(len(ballots)), sizes)[kept]
    reach = 1.5 * (np.array([ballot.span for ballot in ballots])[own] / 2 + nearness(samples))
    return Votes(ballots, own, place, reach, Spans(start, end), found[kept], weight[kept])


def all_over(ballots: list[Ballot], samples: int) -> FloatArray:
    """Each ballot's votes that all since the reference is odd, and no place in particular."""
    beyond = np.array([max(0, ballot.beyond - _DRIFT) for ballot in ballots])
    return _ALL_OVER * _weighed(beyond) * _trust(ballots, samples)


def _trust(ballots: list[Ballot], samples: int) -> FloatArray:
    return certainty(ballots, samples) * [one.view.weight for one in ballots]


def certainty(ballots: list[Ballot], samples: int) -> FloatArray:
    """What each ballot's votes count for, given how many of its windows the series holds."""
    return np.array([1 / (1 + _FEW * one.span / samples) for one in ballots])


def _weighed(evidence: FloatArray) -> FloatArray:
    return np.square(_MOST * np.tanh(evidence / _MOST))


def score_of(votes: FloatArray) -> FloatArray:
    return np.sqrt(votes / ALARM)
