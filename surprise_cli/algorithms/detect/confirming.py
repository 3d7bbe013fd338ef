"""A second look at an odd shape. Among many windows of noise, one is the oddest by chance."""

import math

import numpy as np

from surprise_cli.algorithms.quantiles import at_share, ranked
from surprise_cli.arrays import FloatArray

# The share of a stretch that is looked at, and the share of series in which chance may confirm one.
_MOST, _FALSE_ALARMS = 0.8, 0.002


def is_confirmed(start: int, end: int, curves: list[FloatArray]) -> bool:
    """Whether on some curve, most samples of a stretch are too high or too low for chance."""
    for curve in curves:
        own, others = ranked(curve[start:end]), ranked(np.delete(curve, slice(start, end)))
        as_high = len(others) - others.searchsorted(at_share(own, 1 - _MOST), side="left")
        as_low = others.searchsorted(at_share(own[::-1], 1 - _MOST), side="right")
        share = (min(as_high, as_low) + 1) / (len(others) + 2)
        # Chernoff's bound on the binomial distribution, from the divergence of the two shares.
        divergence = sum(p * math.log(p / q) for p, q in ((_MOST, share), (1 - _MOST, 1 - share)))
        if share < _MOST and len(own) * divergence > math.log(len(curve) / _FALSE_ALARMS):
            return True
    return False
