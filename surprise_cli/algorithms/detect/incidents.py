"""Incidents: stretches that leave the band, at once or by staying on one side for long."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.expectation.model import Expectation
from surprise_cli.algorithms.quantiles import median
from surprise_cli.arrays import BoolArray, FloatArray, Spans

# Where errors come in runs, a mean of 0.62 of the band's width is an incident, even over two
# samples. This was cross-validated on cloud metrics (docs/accuracy.md).
_SUSTAINED = 0.62
# The means over many durations are all tested, so each needs 12% more than a single sample.
_MANY_TESTS = 1.12
# Parts that are at most 3 samples apart are one incident. It reaches as far as half the band.
_JOINED, _FLANK = 3, 0.5
# The reference excuses an incident if it holds one that is 0.75 to 3 times as high.
_ALIKE = 0.75, 3
LONGEST_SPIKE = 5
MAD = 0.6745  # of Gaussian noise, in standard deviations


@dataclass(frozen=True)
class Incidents:
    spans: Spans
    height: FloatArray
    """The most evidence in each, with its sign."""

    def __getitem__(self, which: BoolArray) -> "Incidents":
        return Incidents(self.spans[which], self.height[which])


def evidence(expectation: Expectation) -> FloatArray:
    """For each sample, its signed share of the way to the edge of the band; or that of a run."""
    errors, tails = expectation.errors, expectation.band.tails
    found = errors / np.where(errors < 0, tails.below, tails.above)
    if expectation.band.is_loose:
        return found
    gaussian = tails.as_gaussian(errors)
    for duration, means, limit in _means(gaussian, expectation):
        for sign in (1, -1) if np.abs(means).max() >= limit else ():
            runs = Spans.runs(sign * means >= limit)
            for start, end in zip(runs.start.tolist(), runs.end.tolist(), strict=True):
                height = float((sign * means[start:end]).max())
                first, last = core(sign * gaussian[start : end + duration - 1], height)
                part = found[start + first : start + last]
                part[np.abs(part) < height / limit] = sign * height / limit
    return found


def find(evidence: FloatArray, least: float, period: int = 0) -> Incidents:
    """The stretches whose evidence reaches `least`.

    Two are one if less than the shorter lies between them. So are a high and a low one within
    half a `period`, as when a wave grows or comes late.
    """
    sizes = np.abs(evidence)
    inside = np.zeros(len(sizes), dtype=np.bool_)
    for sign in (1, -1):
        runs = Spans.runs(sign * evidence >= min(_FLANK, least))
        inside[runs[highest(sizes, runs) >= least].members()] = True
    runs = Spans.runs(inside)
    if len(runs):
        is_up, shorter = evidence[runs.start] > 0, np.minimum(runs.length[1:], runs.length[:-1])
        swings = (is_up[1:] != is_up[:-1]) * np.minimum(period // 2, 4 * shorter)
        is_apart = runs.start[1:] - runs.end[:-1] > np.maximum(shorter, swings).clip(_JOINED)
        runs = Spans(runs.start[np.append(True, is_apart)], runs.end[np.append(is_apart, True)])
    up, down = highest(evidence, runs), highest(-evidence, runs)
    return Incidents(runs, np.where(up >= down, up, -down))


def is_familiar(incidents: Incidents, normal: Incidents) -> BoolArray:
    """Whether the reference has an incident that is about as high and as long."""
    familiar = np.zeros(len(incidents.height), dtype=np.bool_)
    for height, length in zip(normal.height, normal.spans.length, strict=True):
        ratio, longer = height / incidents.height, (length + 1) / (incidents.spans.length + 1)
        familiar |= (ratio >= _ALIKE[0]) & (ratio <= _ALIKE[1]) & (longer >= 1 / 3) & (longer <= 3)
    return familiar


def is_one_sided(errors: FloatArray) -> bool:
    return bool(abs(errors.sum()) >= np.abs(errors).sum() / 2)


def uncut(spans: Spans, judged: BoolArray) -> Spans:
    """The parts of the spans that hold no gap."""
    return Spans.runs((spans.depth(len(judged)) > 0) & judged)


def highest(values: FloatArray, spans: Spans) -> FloatArray:
    """The highest value in each span."""
    if not len(spans):
        return np.empty(0)
    return np.maximum.reduceat(values[spans.members()], np.cumsum(spans.length) - spans.length)


def _means(
    gaussian: FloatArray, expectation: Expectation
) -> Iterator[tuple[int, FloatArray, float]]:
    """For durations of 2, 4, 8 and so on: the mean errors, and the limit for them."""
    band, trusted, z = expectation.band, expectation.trusted, expectation.band.tails.deviations
    # A median of values that move in steps can be most of a step off their mean.
    coarse = 0.9 * float(np.abs(band.tails.as_gaussian(np.array([-band.step, band.step]))).max())
    noise = band.tails.as_gaussian(expectation.errors * band.room)
    bulk = z * median(np.abs(noise[trusted])) / MAD  # 1 for Gaussian noise, less with bursts
    totals, duration = np.cumsum(np.insert([gaussian, noise], 0, 0, axis=1), axis=1), 2
    while duration <= max(2, min(expectation.baseline.form.width // 3, len(gaussian) // 12)):
        means, own = (totals[:, duration:] - totals[:, :-duration]) / duration
        own = own[trusted[duration // 2 :][: len(own)]]
        middle = median(own)
        limit = max(z * median(np.abs(own - middle)) / MAD, duration**-0.5 * min(bulk, 1))
        if band.is_independent:
            means, limit = means - middle, _MANY_TESTS * max(limit, duration**-0.5)
        else:
            # Few windows show their spread badly.
            limit *= _MANY_TESTS + 12 * duration / len(gaussian)
            limit = max(limit, min(_SUSTAINED, limit / bulk**2) if bulk > 1e-6 else _SUSTAINED)
        yield duration, means, max(limit, coarse)
        duration *= 2


def core(errors: FloatArray, height: float) -> tuple[int, int]:
    """The stretch whose sum is the most standard deviations from zero, or nearly so."""
    best = (0.0, 0, 1)
    for mean in (height, float(errors.max())):
        for _ in range(3):
            climb = np.append(0, np.cumsum(errors - mean / 2))
            if not (last := int(np.argmax(climb - np.minimum.accumulate(climb)))):
                break  # A mean of rounding errors has no sample to show for it.
            first = int(np.argmin(climb[:last]))
            mean = float(errors[first:last].mean())
            best = max(best, (mean * (last - first) ** 0.5, first, last))
    return best[1:]
