"""How far chance takes a sample from what is expected, judged from the bulk of the errors."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from surprise_cli.algorithms.expectation.noise import OFTEN, STEPS
from surprise_cli.algorithms.quantiles import at_share, ranked
from surprise_cli.arrays import FloatArray, Spans

# The share of series in which noise may leave the band. A band is at least 5 standard deviations
# wide on either side, since its own estimate has an error.
_FALSE_ALARMS, _LEAST_DEVIATIONS = 0.002, 5.0
# Errors that come in runs have a skewed tail only if a mild skew predicts four of their quantiles
# to within 30%. Otherwise the tail consists of bursts, and those are the incidents.
_CHECKED, _FITS, _MILD = (0.01, 0.975, 0.99, 0.997), 0.3, 0.8

_z = NormalDist().inv_cdf
_Z95 = _z(0.95)


@dataclass(frozen=True)
class Tails:
    """The edges of the band, and two points within it. All are distances from the expected."""

    deviations: float
    """How many standard deviations of Gaussian noise an edge stands for."""
    below: float
    above: float
    q05: float
    q95: float

    @staticmethod
    def straight(deviations: float, below: float, above: float) -> "Tails":
        inner = _Z95 / deviations
        return Tails(deviations, below, above, below * inner, above * inner)

    def as_gaussian(self, errors: FloatArray) -> FloatArray:
        """The errors on a scale on which noise is Gaussian, and the edges are at -1 and 1."""
        inner = _Z95 / self.deviations
        knots = [-self.below, -self.q05, 0, self.q95, self.above]
        return np.interp(errors, knots, [-1, -inner, 0, inner, 1])


def fit(errors: FloatArray, step: float, is_independent: bool, rounding: float) -> Tails:
    z, floor = deviations(len(errors)), max(STEPS * step, rounding)
    if np.mean(np.abs(errors) > rounding) < (0.5 if is_independent else 0.05):
        below, above = (_beyond_events(sign * errors, rounding, floor) for sign in (-1, 1))
        return Tails.straight(z, below, above)
    if step:  # Spread each value over its step, or the quantiles would leap from one to the next.
        errors = errors + step * (np.arange(len(errors)) * 0.6180339887 % 1 - 0.5)
    sizes = ranked(np.abs(errors))
    if is_independent and _has_knee(sizes):
        errors = errors[np.abs(errors) < 2 * at_share(sizes, 0.9)]
        sizes = ranked(np.abs(errors))
    limit = max(floor, z * at_share(sizes, 0.95) / _z(0.975), z * at_share(sizes, 0.5) / _z(0.75))
    ordered = ranked(errors)
    is_fitted = len(errors) >= 50 and (is_independent or _is_mildly_skewed(ordered))
    fitted = _g_and_h(ordered, z, floor, is_independent) if is_fitted else None
    return fitted or Tails.straight(z, limit, limit)


def deviations(samples: int) -> float:
    """The standard deviations that Gaussian noise will not reach. Few samples need more."""
    exact = max(_LEAST_DEVIATIONS, -_z(_FALSE_ALARMS / 2 / samples))
    return exact * (1 + exact**2 / (2 * samples))


def _beyond_events(errors: FloatArray, rounding: float, floor: float) -> float:
    """The edge for a series that is mostly exact, whose events have an exponential tail."""
    sizes = errors[errors > rounding]
    if len(Spans.runs(errors > rounding)) < OFTEN:
        return floor
    excess = float(sizes.mean() - sizes.min())
    return max(floor, 1.5 * float(sizes.min())) + excess * math.log(len(sizes) / _FALSE_ALARMS)


def _has_knee(sizes: FloatArray) -> bool:
    """Whether errors are Gaussian up to the 90th percentile and then leap, as with many spikes."""
    half, most, nearly_all = (at_share(sizes, share) for share in (0.5, 0.9, 0.97))
    return len(sizes) >= 300 and most < 3 * half and nearly_all > 2 * most


def _skewed(z: float, g: float) -> float:
    return math.expm1(g * z) / g if g else z


def _is_mildly_skewed(ordered: FloatArray) -> bool:
    middle = at_share(ordered, 0.5)
    low, high = middle - at_share(ordered, 0.1), at_share(ordered, 0.9) - middle
    if min(low, high) <= 0 or not 0.1 < (g := math.log(high / low) / _z(0.9)) < _MILD:
        return False
    unit = high / _skewed(_z(0.9), g)
    return all(
        abs(math.log((at_share(ordered, share) - middle) / (unit * _skewed(_z(share), g)))) < _FITS
        for share in _CHECKED
    )


def _g_and_h(ordered: FloatArray, z: float, floor: float, may_be_heavy: bool) -> Tails | None:
    """Tukey's g-and-h distribution (Hoaglin 1985): g is the skew, h the weight of both tails.

    Each counts only if it is more than the chance error of its estimate. `None` if neither does.
    """
    middle, chance = at_share(ordered, 0.5), 1 / math.sqrt(len(ordered))
    low, high = middle - at_share(ordered, 0.05), at_share(ordered, 0.95) - middle
    if min(low, high, at_share(ordered, 0.75) - at_share(ordered, 0.25)) <= 0:
        return None
    g = math.log(high / low) / _Z95
    if abs(g) < 2 * chance:
        g = 0

    def stretch(share: float) -> float:
        """The logarithm of the distance between two quantiles, over what the skew alone gives."""
        distance = at_share(ordered, share) - at_share(ordered, 1 - share)
        return math.log(distance / (_skewed(_z(share), g) - _skewed(-_z(share), g)))

    # A heavy tail shows at every depth. A few incidents, or a second mode, show at only one.
    h = 1.15 * min(
        2 * (stretch(share) - stretch(0.75)) / (_z(share) ** 2 - _z(0.75) ** 2)
        for share in (0.95, 0.98, 0.995)
    )
    h = min(h, 0.3) if h > 2.5 * chance and may_be_heavy else 0
    if not g and not h:
        return None
    heavier = math.exp(h * (z**2 - _Z95**2) / 2)

    def edge(sign: int, side: float) -> float:
        # The error of the estimate is allowed for on both sides: towards a longer tail.
        own = sign * g
        own = min(1.1 * own + 1.5 * chance, 2) if own > 0 else min(own + 5 * chance, 0)
        reach = side * heavier * _skewed(z, own) / _skewed(_Z95, own)
        return max(floor, 2 * side, reach + sign * middle)

    return Tails(z, edge(-1, low), edge(1, high), low, high)
