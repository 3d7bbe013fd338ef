"""One list of findings from two sources: the incidents, and the odd shapes that the views saw."""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from surprise_cli.algorithms.detect.shapes.survey import Finding
from surprise_cli.algorithms.quantiles import typical_size
from surprise_cli.arrays import FloatArray

# Findings that are at most 3 samples apart are about the same thing.
_NEAR = 3
# An odd shape is more than the incidents in it if its other samples are twice as far off as usual.
_ALSO_ODD = 2


def alarms(incidents: list[Finding], shapes: list[Finding], sizes: FloatArray) -> list[Finding]:
    """Best first, and without overlap. `sizes` is how far each sample is off, and NaN in gaps."""
    found = sorted(incidents, key=lambda one: one.start)
    usual = typical_size(sizes) if shapes and incidents else 0
    for shape in shapes:
        first = bisect_right(found, shape.start - _NEAR, key=lambda one: one.end)
        last = bisect_left(found, shape.end + _NEAR, key=lambda one: one.start)
        near = found[first:last]
        found[first:last] = _together(shape, near, sizes, usual) if near else [shape]
    return best_first(found)


def _together(
    shape: Finding, near: list[Finding], sizes: FloatArray, usual: float
) -> list[Finding]:
    """A shape and the findings at its place: as one, or else those, of which it may name one."""
    best = min(near, key=_falling_score)
    start, end = min(shape.start, near[0].start), max(shape.end, near[-1].end)
    is_between = np.ones(end - start, dtype=np.bool_)
    for one in near:
        is_between[one.start - start : one.end - start] = False
    between = sizes[start:end][is_between]
    is_more = len(between) > 2 * _NEAR and between.mean() > (_ALSO_ODD + 12 / len(between)) * usual
    is_scattered = len(near) > 1 and is_between.mean() < 0.5
    if (is_more or is_scattered) and shape.reason != "spike" and not np.isnan(between).any():
        return [replace(shape, start=start, end=end, score=max(shape.score, best.score))]
    says_more = best.reason == "noise" or shape.reason in ("flat", "noise")
    if says_more and shape.reason != "spike" and 2 * (best.end - best.start) > end - start:
        named = replace(best, reason=shape.reason, window=shape.window)
        return [named if one is best else one for one in near]
    return near


def others(alarms: list[Finding], samples: int, *sources: Iterable[Finding]) -> Iterator[Finding]:
    """The findings that touch no alarm and no better one. They and the sources are best first."""
    taken = np.zeros(samples, dtype=np.bool_)
    for alarm in alarms:
        taken[max(0, alarm.start - _NEAR) : alarm.end + _NEAR] = True
    for one in heapq.merge(*sources, key=_falling_score):
        if not taken[one.start : one.end].any():
            taken[one.start : one.end] = True
            yield one


def lift(scores: FloatArray, alarm: Finding, share: FloatArray) -> None:
    """Set an alarm's scores: from 1 where `share` is 0, to the alarm's own where it is 1."""
    scores[alarm.start : alarm.end] = np.maximum(alarm.score * share + (1 - share), 1)


def best_first(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=_falling_score)


def _falling_score(finding: Finding) -> float:
    return -finding.score
