"""From incidents to findings, with scores on the scale of the views."""

import math

import numpy as np

from surprise_cli.algorithms.detect import incidents
from surprise_cli.algorithms.detect.incidents import Incidents
from surprise_cli.algorithms.detect.shapes.survey import Finding
from surprise_cli.algorithms.detect.shapes.votes import score_of
from surprise_cli.arrays import BoolArray, FloatArray, Spans

# What the views see in the same place adds this share of their score. It was set on NAB.
_SECOND_OPINION = 0.3
# What gets half way to the edge of the band is a finding, though no alarm. Its score falls with
# the cube of its evidence, so that the highest noise ranks near the oddest shape in noise.
_WEAKEST = 0.5
_FAMILIAR = 0.4  # The score of an incident whose like is in the reference.
_LONGEST_SPIKE = 5


def alarms(
    evidence: FloatArray, judged: BoolArray, known: int, period: int, votes: FloatArray
) -> tuple[list[Finding], list[Finding]]:
    """The incidents that are alarms, and those that the reference excuses."""
    found = incidents.find(np.where(judged, evidence, 0), 1, period)
    familiar = incidents.is_familiar(found, incidents.find(evidence[:known], 0.75, period))
    new = [
        _named(evidence, start, end, 1 + math.log(height) + _opinion(votes[start:end]))
        for start, end, height in _parts(found[~familiar], evidence, judged, 1)
    ]
    parts = _parts(found[familiar], evidence, judged, 1)
    return new, [_named(evidence, start, end, _FAMILIAR) for start, end, _ in parts]


def near_misses(evidence: FloatArray, judged: BoolArray) -> list[Finding]:
    """The stretches that come near the edge of the band."""
    found = incidents.find(np.where(judged, evidence, 0), _WEAKEST)
    parts = _parts(found[np.abs(found.height) < 1], evidence, judged, _WEAKEST)
    return [_named(evidence, start, end, height**3) for start, end, height in parts]


def _opinion(votes: FloatArray) -> float:
    return _SECOND_OPINION * float(score_of(votes).max())


def _parts(
    found: Incidents, evidence: FloatArray, judged: BoolArray, least: float
) -> list[tuple[int, int, float]]:
    """The start, end and height of each incident. A gap cuts it, as it cuts any finding."""
    inside = np.zeros(len(judged), dtype=np.bool_)
    inside[found.spans.members()] = True
    runs = Spans.runs(inside & judged)
    height = incidents.highest(np.abs(evidence), runs)
    parts = zip(runs.start.tolist(), runs.end.tolist(), height.tolist(), strict=True)
    return [part for part in parts if part[2] >= least]


def _named(evidence: FloatArray, start: int, end: int, score: float) -> Finding:
    own = evidence[start:end]
    if len(own) <= _LONGEST_SPIKE:
        return Finding(start, end, score, "spike", len(own))
    is_one_sided = abs(own.sum()) >= np.abs(own).sum() / 2
    return Finding(start, end, score, "level" if is_one_sided else "noise", len(own))
