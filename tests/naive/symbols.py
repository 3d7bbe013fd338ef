"""Discretization, one window at a time."""

from statistics import NormalDist

import numpy as np

from tests.naive.distances import normalized


def sax_word(window, paa, alphabet, floor):
    levels = np.repeat(normalized(window, floor), paa).reshape(paa, -1).mean(axis=1)
    cuts = [NormalDist().inv_cdf(cut / alphabet) for cut in range(1, alphabet)]
    return "".join(chr(97 + sum(level + 1e-12 >= cut for cut in cuts)) for level in levels)


def wavelet(window):
    half = len(window) // 2
    return (window[:half].mean() - window[-half:].mean()) * len(window) ** 0.5 / 2


FEATURES = {
    "mean": np.mean,
    "slope": lambda window: np.polyfit(np.arange(len(window)), window, 1)[0],
    "wavelet": wavelet,
    "fourier": lambda window: np.fft.fft(window)[1].real,
}


def reduced(tokens, alike):
    """`(start, end, word)` for each run of tokens that are `alike` its first, without a gap."""
    runs = []
    for start, end, word in tokens:
        if runs and start <= runs[-1][1] and alike(runs[-1][2], word):
            runs[-1] = (runs[-1][0], end, runs[-1][2])
        else:
            runs.append((start, end, word))
    return runs
