"""The dominant period of a series, which makes a good window."""

import numpy as np

from surprise_cli.arrays import FloatArray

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
    correlation = _autocorrelation(values[np.isfinite(values).argmax() :][:_ENOUGH])
    if len(correlation) <= _SHORTEST + 1:
        return None
    climb = correlation - np.minimum.accumulate(correlation)
    climb[:_SHORTEST] = 0
    best = climb.max()
    if best < max(_FAINT, min(0.8, _NOISE_STEPS / np.sqrt(2 * len(correlation)))):
        return None
    # A trend makes the autocorrelation climb too, but on its way to no summit above zero.
    close = (climb >= _CLOSE * best) & (correlation > 0)
    if not close.any():
        return None
    first = int(close.argmax())
    period = first + int(correlation[first : first + first // 2 + 1].argmax())
    return period if period < len(correlation) - 1 else None


def _autocorrelation(values: FloatArray) -> FloatArray:
    """For lags up to half the length, without trend and outliers. Empty if nothing is left."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < 2 * _SHORTEST:
        return np.empty(0)
    ordered = np.sort(values[known])
    low, high = (ordered[round(share * (len(known) - 1))] for share in (0.005, 0.995))
    signal = values[known] - low
    # Far enough out to leave a ramp straight, and near enough to tame a spike.
    signal = np.clip(signal, -(high - low) / 2, (high - low) * 3 / 2)
    time = known - known.mean()
    signal -= signal.mean() + time * ((time * signal).sum() / (time * time).sum())
    rounding = 4 * np.finfo(np.float64).eps * max(abs(low), abs(high))
    if signal.std() <= max(rounding, 1e-9 * (high - low)):
        return np.empty(0)
    padded = np.zeros(1 << int(1.5 * len(values)).bit_length())
    padded[known] = signal / np.abs(signal).max()
    correlation = np.fft.irfft(np.abs(np.fft.rfft(padded)) ** 2)[: len(values) // 2 + 1]
    return correlation / float(correlation[0])
