"""The dominant period of a series, which makes a good window."""

from collections.abc import Sequence

import numpy as np

from surprise_cli.arrays import FloatArray, IntArray, Spans

# A period shows long before this many samples, and the cost stays fixed beyond them.
_ENOUGH = 1 << 18
_SHORTEST = 4
# Multiples of a period correlate about as well as the period; the first that comes close wins.
_CLOSE = 0.8
# The autocorrelation of noise wanders by 1/sqrt(n), and seldom climbs by this many such steps.
_NOISE_STEPS = 8
_FAINT = 0.1


def dominant_period(values: FloatArray) -> int | None:
    """The lag to which the autocorrelation climbs most after it has fallen, if any stands out."""
    return dominant_periods([values])[0]


def dominant_periods(series: Sequence[FloatArray]) -> list[int | None]:
    """The `dominant_period` of each series. Those of about the same length share their steps."""
    heads = [values[np.isfinite(values).argmax() :][:_ENOUGH] for values in series]
    by_size: dict[int, list[int]] = {}
    for at, head in enumerate(heads):
        if len(head) // 2 > _SHORTEST and np.count_nonzero(np.isfinite(head)) >= 2 * _SHORTEST:
            by_size.setdefault(1 << int(1.5 * len(head)).bit_length(), []).append(at)
    periods = np.zeros(len(series), dtype=np.int64)
    for size, members in by_size.items():
        lags = np.array([len(heads[at]) // 2 + 1 for at in members])
        signals = _signals([heads[at] for at in members], size)
        correlation = np.fft.irfft(np.abs(np.fft.rfft(signals)) ** 2)[:, : lags.max()]
        varies = correlation[:, 0] > 0
        correlation = correlation[varies] / correlation[varies, :1]
        periods[np.array(members)[varies]] = _first_summits(correlation, lags[varies])
    return [period or None for period in periods.tolist()]


def _first_summits(correlation: FloatArray, lags: IntArray) -> IntArray:
    """The period in each row of autocorrelations, of which the first `lags` count; 0 for none."""
    lag = np.arange(correlation.shape[1])
    counts = lag < lags[:, np.newaxis]
    climb = correlation - np.minimum.accumulate(correlation, axis=1)
    climb *= counts & (lag >= _SHORTEST)
    best = climb.max(axis=1)
    stands_out = best >= (_NOISE_STEPS / np.sqrt(2 * lags)).clip(_FAINT, 0.8)
    # A trend makes the autocorrelation climb too, but on its way to no summit above zero.
    close = (climb >= _CLOSE * best[:, np.newaxis]) & (correlation > 0)
    first = close.argmax(axis=1, keepdims=True)
    near = counts & (lag >= first) & (lag <= first + first // 2)
    period = np.where(near, correlation, -np.inf).argmax(axis=1)
    return np.where(stands_out & close.any(axis=1) & (period < lags - 1), period, 0)


def _signals(series: list[FloatArray], size: int) -> FloatArray:
    """A row for each series, without trend and outliers. It is all zeros if nothing is left."""
    padded = np.full((len(series), max(map(len, series))), np.nan)
    for row, values in zip(padded, series, strict=True):
        row[: len(values)] = values
    known = np.isfinite(padded)
    counts = known.sum(axis=1)
    rows = Spans.end_to_end(counts)
    slices = rows.slices()

    def each(values: FloatArray) -> FloatArray:
        return values if len(series) == 1 else np.repeat(values, counts)

    def sums(values: FloatArray) -> FloatArray:
        # One by one, so that the rounding of a series does not depend on the others.
        return np.array([np.add.reduce(values[own]) for own in slices])

    ordered = np.sort(np.where(known, padded, np.inf))
    low, high = (
        ordered[np.arange(len(series)), np.rint(share * (counts - 1)).astype(np.int64)]
        for share in (0.005, 0.995)
    )
    # Far enough out to leave a ramp straight, and near enough to tame a spike.
    signal = (padded[known] - each(low)).clip(each(-(high - low) / 2), each((high - low) * 3 / 2))
    time = np.broadcast_to(np.arange(float(padded.shape[1])), padded.shape)[known]
    time -= each(np.add.reduceat(time, rows.start) / counts)
    signal -= each(sums(signal) / counts) + time * each(sums(time * signal) / sums(time * time))
    centered = signal - each(np.add.reduceat(signal, rows.start) / counts)
    deviation = np.sqrt(np.add.reduceat(centered * centered, rows.start) / counts)
    rounding = 4 * np.finfo(np.float64).eps * np.maximum(np.abs(low), np.abs(high))
    is_flat = deviation <= np.maximum(rounding, 1e-9 * (high - low))
    signal /= each(np.where(is_flat, np.inf, np.maximum.reduceat(np.abs(signal), rows.start)))
    signals = np.zeros((len(series), size))
    signals[:, : padded.shape[1]][known] = signal
    return signals
