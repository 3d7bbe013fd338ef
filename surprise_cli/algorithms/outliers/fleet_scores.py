"""How far each series of numbers parts from its peers, when, and in what way."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from surprise_cli.algorithms.outliers import rows
from surprise_cli.algorithms.outliers.course import Course, fit_course
from surprise_cli.algorithms.outliers.equal_swings import with_equal_swings
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans

REASONS = ("spike", "level", "noise", "flat", "shape")
SPIKE, LEVEL, NOISE, FLAT, SHAPE = range(len(REASONS))

FEWEST_SAMPLES = 8
"""A series needs this many samples beside those of its peers."""

# The constants below were set on made-up fleets.
# The chance that one measure raises an alarm in a normal fleet: for Gaussian noise, and going by
# the peaks of the peers.
_GAUSSIAN_CHANCE, _PEAK_CHANCE = 1e-3, 1e-2
# Windows are tried in many lengths, and their deviation is only estimated, so they get this margin.
_WINDOW_MARGIN = 1.12
# Single samples have their own measure. In a window, none counts for more deviations than this.
_CLIP = 4
_LEVEL_WINDOW, _NOISE_WINDOW = 4, 8
# A level that rests on n values is raised by this over n.
_DOUBT = 12
# The peaks of single samples are taken from at least this many blocks, of at least this size.
_BLOCKS, _BLOCK_SIZE = 48, 16
# A series has to exceed the peak of its own past by this factor.
_HABIT = 1.3
_LONGEST_SPIKE = 3
# By chance, the spread of n peers at one time exceeds the usual one by this over the root of n.
_SCATTER = 1.5
# Slots with a like course are pooled until they have this many samples.
_POOLED = 32
# Tails are light or heavy if the usual peak is this many times that of Gaussian noise.
_LIGHT, _HEAVY = 1.05, 1.3
# A value is taken to repeat this many times as often as it has, and with at least this chance.
_REPEAT_CAUTION, _LEAST_REPEAT_CHANCE = 3, 0.2
# A gain is odd only if it is this many standard errors from the expected one.
_GAIN_ERRORS = 5
# Over its whole length, a series is odd if its noise or gain is this many times what its size
# suggests, or this many times less; and this many deviations from those of the peers.
_MORE, _LESS, _DEVIATIONS = 2.5, 4.0, 6
# A measure of size is of use if the peers scatter around it at most this many times as much as
# around the best one, and this much more.
_LOOSER, _LOOSER_MARGIN = 2, 0.1
_LEAST_DEVIATION = 0.3
_HIGHEST_SCORE = 1000
_GUMBEL_IQR = 1.573
"""The interquartile range of a standard Gumbel distribution."""
_UPPER_QUARTILE = 1.15
"""That of the size of standard Gaussian noise."""


@dataclass(frozen=True)
class FleetScores:
    """By series, but for `expected`, which has a value for each slot too."""

    score: FloatArray
    reason: IntArray
    """A place in `REASONS`."""
    slots: Spans
    expected: FloatArray
    drift: float
    """How many deviations the usual series lies from where its past puts it."""


@dataclass(frozen=True)
class _Peaks:
    """Each series' highest score by one measure, and the stretch of slots that has it."""

    score: FloatArray
    reason: IntArray
    slots: Spans


def fleet_scores(
    values: FloatArray, is_peer: BoolArray, past: int = 0, is_rounded: bool = False
) -> FleetScores:
    """Score each row of `values` against the rows that are peers. NaN is missing.

    The first `past` slots are known to be normal, and are not scored. With `is_rounded`, the
    samples of a slot may be up to a step apart. Each row needs `FEWEST_SAMPLES` to be scored.
    """
    has_past = np.isfinite(values[:, :past]).sum(axis=1) >= FEWEST_SAMPLES
    is_known = (np.arange(values.shape[1]) < past) | ~has_past[:, None]
    unit = np.nanmax(np.abs(values)) if np.nanmax(np.abs(values)) > 1e100 else 1.0
    values = values / unit
    course = with_equal_swings(fit_course(values, is_peer, is_known), values, is_peer, is_known)
    off = _deviations(values, course, is_peer, is_rounded)
    drift = float(
        np.median(np.abs(rows.median((values - course.expected)[:, past:])) / course.noise)
    )
    off /= _disagreement(off[is_peer], course)

    roughness = np.sqrt(np.minimum(np.abs(rows.changes(off)), 2 * _CLIP))
    # A series that often repeats a value, like a low count, is calm and rough by turns.
    moving = rows.mean(np.sign(np.abs(rows.changes(values))))
    roughness = (
        _centered(roughness, is_known) * np.minimum(moving / (np.median(moving) or 1), 1)[:, None]
    )
    clipped = _centered(np.clip(off, -_CLIP, _CLIP), is_known)
    unsteady = _windows(roughness, _NOISE_WINDOW, (FLAT, NOISE), is_peer, past)
    measures = [
        _within_noise(_spikes(off, is_peer, past), unsteady),
        _windows(clipped, _LEVEL_WINDOW, (LEVEL, LEVEL), is_peer, past),
        unsteady,
        _standstills(values, is_peer, past),
    ]
    whole = Spans(np.full(len(values), past), np.full(len(values), values.shape[1]))
    for score, reason in _throughout(course, is_peer):
        measures.append(_Peaks(np.where(has_past, 0, score), np.full(len(values), reason), whole))

    scores = np.array([peaks.score for peaks in measures])
    best = scores.argmax(axis=0), np.arange(len(values))
    reason = np.array([peaks.reason for peaks in measures])[best]
    slots = Spans(
        np.array([peaks.slots.start for peaks in measures])[best],
        np.array([peaks.slots.end for peaks in measures])[best],
    )
    reason[(reason == SPIKE) & (slots.length > _LONGEST_SPIKE)] = LEVEL
    reason[(reason == LEVEL) & (slots.length <= _LONGEST_SPIKE)] = SPIKE
    score = np.minimum(scores[best], _HIGHEST_SCORE).round(9)
    return FleetScores(score, reason, slots, course.expected * unit, drift)


def _deviations(
    values: FloatArray, course: Course, is_peer: BoolArray, is_rounded: bool
) -> FloatArray:
    """How far each sample is from what is expected, in units of what is usual for its series."""
    rest = values - course.expected
    if is_rounded and course.is_real:  # A sample may show the course of the slot before or after.
        steps = np.pad(np.abs(np.diff(course.expected)), ((0, 0), (1, 1)))
        slack = np.maximum(steps[:, 1:], steps[:, :-1])
        rest *= course.noise[:, None] / np.hypot(course.noise[:, None], slack)
    off = rest / course.noise[:, None]
    # Noise that wanders goes further than its changes suggest.
    deviations: FloatArray = off / max(1, float(rows.median(rows.spread(off[is_peer]))))
    return deviations


def _disagreement(off: FloatArray, course: Course) -> FloatArray:
    """For each slot, how many times further apart than usual the peers are, beyond chance."""
    found = np.fmax(rows.spread(off.T) / (1 + _SCATTER / math.sqrt(len(off))), 1)
    together = math.ceil(_POOLED / len(off))
    if course.is_real and 1 < together <= off.shape[1]:
        # Noise often grows with the load, which a few peers at one time are too few to show.
        highest_first = np.argsort(-course.shared, kind="stable")
        groups = highest_first[: len(found) // together * together].reshape(-1, together)
        pooled = rows.spread(off.T[groups].reshape(len(groups), -1))
        found[groups] = np.fmax(found[groups], pooled[:, None] / (1 + _SCATTER / _POOLED**0.5))
    return found


def _centered(signal: FloatArray, is_known: BoolArray) -> FloatArray:
    """Each row around the median of its blocks' means, which neither skew nor a fault moves."""
    width = math.isqrt(signal.shape[1])
    known = np.where(is_known, signal, np.nan)
    blocks = np.pad(known, ((0, 0), (0, -known.shape[1] % width)), constant_values=np.nan)
    return signal - rows.early_median(rows.mean(blocks.reshape(len(signal), -1, width)))[:, None]


def _standstills(values: FloatArray, is_peer: BoolArray, past: int) -> _Peaks:
    """The longest run of one value while most peers move, scored by how unlikely it is."""
    change = np.abs(rows.changes(values))
    counts = rows.median(change[is_peer].T) > 0
    repeats = np.cumsum((change == 0) & counts, axis=1)
    run = repeats - np.maximum.accumulate(np.where(change > 0, repeats, 0), axis=1)
    last = past + run[:, past:].argmax(axis=1)
    longest = run.max(axis=1)
    others = (np.isfinite(change) & counts).sum(axis=1) - longest
    # A series that never moves is taken to repeat as often as its peers do.
    usual = np.median((repeats[:, -1] / np.maximum(others + longest, 1))[is_peer])
    chance = _REPEAT_CAUTION * (repeats[:, -1] - longest + usual) / (others + 1)
    surprise = np.log(1 / np.clip(chance, _LEAST_REPEAT_CHANCE, 1))
    level = max(
        math.log(values.size / _GAUSSIAN_CHANCE),
        _gumbel_bound((longest * surprise)[is_peer], len(values)),
    )
    habit = _HABIT * run[:, :past].max(axis=1, initial=0) * surprise
    score = run[np.arange(len(run)), last] * surprise / np.maximum(level, habit)
    slot = np.arange(values.shape[1])
    first = np.where((change > 0) & (slot <= last[:, None]), slot, 0).max(axis=1)
    return _Peaks(score, np.full(len(values), FLAT), Spans(np.maximum(first, past), last + 1))


def _spikes(off: FloatArray, is_peer: BoolArray, past: int) -> _Peaks:
    size = np.nan_to_num(np.abs(off))
    blocks = min(math.ceil(_BLOCKS / is_peer.sum()), max(1, size.shape[1] // _BLOCK_SIZE))
    peaks = np.concatenate([part.max(axis=1) for part in np.array_split(size[is_peer], blocks, 1)])
    # Peaks have a Gumbel distribution if the noise has light tails, and their logarithms if heavy.
    light = _gumbel_bound(peaks, len(size) * blocks)
    heavy = math.exp(_gumbel_bound(np.log(np.maximum(peaks, 1)), len(size) * blocks))
    in_block = max(1, np.isfinite(off[is_peer]).sum() / len(peaks))
    gaussian_peak = NormalDist().inv_cdf((1 + 0.5 ** (1 / in_block)) / 2)
    by_peaks = np.interp(np.median(peaks) / gaussian_peak, [_LIGHT, _HEAVY], [light, heavy])
    doubt = 1 + _DOUBT / np.median(np.isfinite(off).sum(axis=1)) / 2
    level = max(_gaussian_bound(size.size) * doubt, by_peaks)
    at = past + size[:, past:].argmax(axis=1)
    peak = np.nan_to_num(off[np.arange(len(off)), at])
    score = np.abs(peak) / np.maximum(level, _HABIT * size[:, :past].max(axis=1, initial=0))
    slots = _extent(off, peak, Spans(at, at + 1), past)
    return _Peaks(score, np.full(len(off), SPIKE), slots)


def _within_noise(spikes: _Peaks, unsteady: _Peaks) -> _Peaks:
    """The spikes, but one amid a stretch of noise is reported as that stretch."""
    spike, stretch = spikes.slots, unsteady.slots
    is_noise = (unsteady.score >= 1) & (unsteady.reason == NOISE)
    is_noise &= (stretch.length > _NOISE_WINDOW) & (spike.length <= _LONGEST_SPIKE)
    is_noise &= (stretch.start <= spike.start) & (spike.start < stretch.end)
    start, end = np.where(is_noise, [stretch.start, stretch.end], [spike.start, spike.end])
    return _Peaks(spikes.score, np.where(is_noise, NOISE, SPIKE), Spans(start, end))


def _windows(
    signal: FloatArray, shortest: int, reasons: tuple[int, int], is_peer: BoolArray, past: int
) -> _Peaks:
    """The window, of any length, whose mean is furthest from the peers' at the same time.

    `reasons` are those for a mean that is lower, and for one that is higher.
    """
    signal = signal - rows.median(signal[is_peer].T)
    count, slots = signal.shape
    sums, samples = np.zeros((2, count, slots + 1))
    np.cumsum(np.nan_to_num(signal), axis=1, out=sums[:, 1:])
    np.cumsum(np.isfinite(signal), axis=1, out=samples[:, 1:])
    everyone = np.arange(count)
    score, height = np.zeros((2, count))
    best = Spans(np.full(count, past), np.full(count, past + 1))
    width = shortest
    while width <= slots - past:
        earlier, later = _window_starts(0, past, width), _window_starts(past, slots, width)
        start = np.append(earlier, later)
        total = sums[:, start + width] - sums[:, start]
        filled = samples[:, start + width] - samples[:, start]
        off = total / np.sqrt(np.where(filled > 0, filled, np.nan))
        level = _window_level(off, is_peer, slots / width)
        size = np.nan_to_num(np.abs(off))
        habit = _HABIT * size[:, : len(earlier)].max(axis=1, initial=0)
        at = len(earlier) + size[:, len(earlier) :].argmax(axis=1)
        ratio = size[everyone, at] / np.maximum(level, habit)
        wins = ratio > score
        score[wins], height[wins] = ratio[wins], (total / np.maximum(filled, 1))[everyone, at][wins]
        best.start[wins], best.end[wins] = start[at][wins], start[at][wins] + width
        width *= 2
    return _Peaks(score, np.where(height < 0, *reasons), _extent(signal, height, best, past))


def _window_starts(first: int, last: int, width: int) -> IntArray:
    """Windows that overlap by half, and reach both ends."""
    if last - first < width:
        return np.empty(0, np.int64)
    return np.append(np.arange(first, last - width, width // 2), last - width)


def _window_level(off: FloatArray, is_peer: BoolArray, windows_apart: float) -> float:
    """What the windows of normal series rarely reach."""
    size = np.abs(off[is_peer])
    deviation = max(
        _LEAST_DEVIATION, float(rows.median(rows.quantile(size, 0.75))) / _UPPER_QUARTILE
    )
    doubt = 1 + _DOUBT / (len(size) * windows_apart)
    by_peaks = _gumbel_bound(np.nan_to_num(size).max(axis=1), len(off))
    return _WINDOW_MARGIN * max(_gaussian_bound(off.size) * deviation * doubt, by_peaks)


def _gaussian_bound(draws: int) -> float:
    return math.sqrt(2 * math.log(draws / _GAUSSIAN_CHANCE))


def _gumbel_bound(peaks: FloatArray, draws: int) -> float:
    """What the highest of so many peaks rarely exceeds. A quarter of the `peaks` may be odd."""
    median, upper = np.quantile(peaks, [0.5, 0.75], method="lower")
    lower = np.quantile(peaks, 0.25)
    scale = (upper - lower) / _GUMBEL_IQR
    return float(median + scale * math.log(draws * math.log(2) / _PEAK_CHANCE))


def _extent(signal: FloatArray, height: FloatArray, core: Spans, past: int) -> Spans:
    """The stretch that touches `core`, and in which the signal most exceeds half its `height`."""
    toward = np.minimum(signal * np.sign(height)[:, None], 2 * np.abs(height)[:, None])
    gains = np.nan_to_num(toward - np.abs(height)[:, None] / 2)
    sums = np.pad(np.cumsum(gains, axis=1), ((0, 0), (1, 0)))
    border = np.arange(sums.shape[1])
    may_start = (border >= past) & (border < core.end[:, None])
    # Of equal starts the last is taken, and of equal ends the first: what is missing is left out.
    start = len(border) - 1 - np.where(may_start, sums, np.inf)[:, ::-1].argmin(axis=1)
    may_end = border > np.maximum(start, core.start)[:, None]
    return Spans(start, np.where(may_end, sums, -np.inf).argmax(axis=1))


def _throughout(course: Course, is_peer: BoolArray) -> Iterator[tuple[FloatArray, int]]:
    """Scores and their reason, for series whose noise or gain is unlike the peers' all along."""
    has_gains = course.is_real and course.equal is None
    # The noise of counts grows with the root of their level.
    sizes = [np.ones(len(is_peer)), np.abs(course.level), np.sqrt(np.abs(course.level))]
    noise = _ratios(course.noise, [*sizes, *[np.abs(course.gain)] * has_gains], is_peer)
    doubt = 1 + _DOUBT / is_peer.sum() / 4
    noisier = np.min([_excess(ratio, is_peer, _MORE) for ratio in noise], axis=0) / doubt
    yield np.where(course.noise <= course.least_noise, 0, noisier), NOISE
    yield np.min([_excess(1 / ratio, is_peer, _LESS) for ratio in noise], axis=0) / doubt, FLAT
    if has_gains:
        gain = _ratios(course.gain, [*sizes, course.noise], is_peer)
        errors = np.min([_errors_off(course, ratio) for ratio in gain], axis=0) / _GAIN_ERRORS
        more = np.min([_excess(ratio, is_peer, _MORE) for ratio in gain], axis=0) / doubt
        less = np.min([_shortfall(ratio, is_peer) for ratio in gain], axis=0)
        yield np.minimum(np.maximum(more, less), errors), SHAPE


def _errors_off(course: Course, ratio: FloatArray) -> FloatArray:
    """By how many standard errors each gain differs from the one that `ratio` compares it with."""
    expected = np.divide(course.gain, ratio, out=np.full(len(ratio), np.inf), where=ratio != 0)
    errors: FloatArray = np.abs(course.gain - expected) / course.gain_error
    return errors


def _ratios(amount: FloatArray, sizes: list[FloatArray], is_peer: BoolArray) -> list[FloatArray]:
    """The amount over what it would be by each measure of size that suits the peers."""
    ratios = []
    for size in sizes:
        if (usual := np.median(size[is_peer])) > 0:
            ratio = amount / np.maximum(size, usual * 1e-9)
            ratios.append(ratio / (np.median(ratio[is_peer]) or 1))
    scatter = [float(rows.spread(_logarithm(ratio[is_peer]))) for ratio in ratios]
    limit = _LOOSER * min(scatter) + _LOOSER_MARGIN
    return [ratio for ratio, own in zip(ratios, scatter, strict=True) if own <= limit]


def _excess(ratio: FloatArray, is_peer: BoolArray, factor: float) -> FloatArray:
    logs = _logarithm(ratio)
    return np.maximum(logs, 0) / max(
        math.log(factor), _DEVIATIONS * float(rows.spread(logs[is_peer]))
    )


def _shortfall(ratio: FloatArray, is_peer: BoolArray) -> FloatArray:
    """As `_excess`, downwards, for a ratio that chance can take to 0 and below."""
    least = max(1 - 1 / _MORE, _DEVIATIONS * float(rows.spread(ratio[is_peer])))
    return np.clip(1 - ratio, 0, 2) / least


def _logarithm(ratio: FloatArray) -> FloatArray:
    return np.log(np.maximum(ratio, 1e-9))
