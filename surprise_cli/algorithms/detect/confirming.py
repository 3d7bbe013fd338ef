"""A second look at an odd shape. Among many windows of noise, one is the oddest by chance."""

import math

import numpy as np

from surprise_cli.algorithms.detect.shapes.survey import Finding
from surprise_cli.algorithms.quantiles import at_share, ranked
from surprise_cli.arrays import FloatArray

# The shares of a stretch that are looked at, and of the series in which chance may confirm one.
_SHARES, _FALSE_ALARMS = (0.8, 0.4), 0.001


def is_confirmed(start: int, end: int, curves: list[FloatArray]) -> bool:
    """Whether on some curve, more samples of a stretch are high, or low, than chance allows."""
    for curve in curves:
        own, others = ranked(curve[start:end]), ranked(np.delete(curve, slice(start, end)))
        for share in _SHARES:
            as_high = len(others) - others.searchsorted(at_share(own, 1 - share), side="left")
            as_low = others.searchsorted(at_share(own[::-1], 1 - share), side="right")
            chance = (min(as_high, as_low) + 1) / (len(others) + 2)
            if len(own) * _divergence(share, chance) > math.log(len(curve) / _FALSE_ALARMS):
                return True
    return False


def _divergence(share: float, chance: float) -> float:
    """By Chernoff's bound, `share` of n samples or more has a probability below exp(-n × this)."""
    pairs = (share, chance), (1 - share, 1 - chance)
    return sum(p * math.log(p / q) for p, q in pairs) if chance < share else 0.0


def is_a_rhythm(findings: list[Finding], samples: int) -> bool:
    """Whether four or more findings of one kind come at even steps all through the series.

    In a short series, the few beats of a heart stand out together from all else, as anomalies do.
    """
    if len(findings) < 4 or len({one.reason for one in findings}) > max(1, len(findings) // 3):
        return False
    middles = np.sort([(one.start + one.end) / 2 for one in findings])
    steps = np.diff(middles)
    step = np.median(steps)
    reaches_both_ends = max(middles[0], samples - middles[-1]) < 1.3 * step
    return bool(reaches_both_ends and np.abs(steps / step - 1).max() < 0.3)
