"""Symbolic Aggregate approXimation (Senin et al. 2015, section 3.1)."""

from functools import cache
from statistics import NormalDist

import numpy as np

from surprise_cli import cores
from surprise_cli.algorithms.windows import Windows
from surprise_cli.arrays import ByteArray, CodeArray, FloatArray, IntArray, Spans
from surprise_cli.kernels import sliding

# Words are told apart by counting, not sorting, while there can be at most this many.
_COUNTABLE = 1 << 22
_WORTH_A_THREAD = 1 << 18


@cache
def breakpoints(alphabet: int) -> FloatArray:
    """The cuts that split the normal distribution into `alphabet` equally likely letters."""
    cuts = np.array([NormalDist().inv_cdf(cut / alphabet) for cut in range(1, alphabet)])
    cuts.flags.writeable = False
    return cuts


def sax_letters(windows: Windows, paa: int, cuts: FloatArray) -> ByteArray:
    """`letters[segment, window]`: each z-normalized window as `paa` letters, counted from 0."""
    length = windows.length
    # The kernel sums in groups of `length` windows, so a cut between two changes no rounding.
    stride = length * (_WORTH_A_THREAD // length + 1)
    if len(windows) <= stride:
        return sliding.sax_letters(windows.values, windows.deviation, length, paa, cuts)
    letters = np.empty((paa, len(windows)), dtype=np.uint8)

    def fill(first: int) -> None:
        values, deviation = windows.values[first:], windows.deviation[first : first + stride]
        own = sliding.sax_letters(values, deviation, length, paa, cuts)
        letters[:, first : first + stride] = own

    cores.spread(fill, range(0, len(windows), stride))
    return letters


def number_words(letters: ByteArray) -> tuple[CodeArray, ByteArray]:
    """A code for each window's word, and `words[code]`: the distinct words, in order."""
    alphabet = int(letters.max(initial=0)) + 1
    if len(letters) < _COUNTABLE.bit_length() and alphabet ** len(letters) <= _COUNTABLE:
        return _counted_words(letters, alphabet)
    keys, bound = np.zeros(letters.shape[1], dtype=np.int64), 1
    for segment in letters:
        if bound * alphabet >= 1 << 63:
            keys, bound = np.unique(keys, return_inverse=True)[1], len(keys)
        keys *= alphabet
        keys += segment
        bound *= alphabet
    codes = np.unique(keys, return_inverse=True)[1].astype(np.int32)
    example = np.empty(codes.max(initial=-1) + 1, dtype=np.int64)
    example[codes] = np.arange(len(codes))
    return codes, np.ascontiguousarray(letters[:, example].T)


def _counted_words(letters: ByteArray, alphabet: int) -> tuple[CodeArray, ByteArray]:
    """As `number_words`, with a table of all possible words."""
    keys = np.zeros(letters.shape[1], dtype=np.int32)
    for segment in letters:
        keys *= alphabet
        keys += segment
    seen = np.zeros(alphabet ** len(letters), dtype=np.bool_)
    seen[keys] = True
    words = np.flatnonzero(seen)[:, np.newaxis] // alphabet ** np.arange(len(letters))[::-1]
    return (np.cumsum(seen, dtype=np.int32) - 1)[keys], (words % alphabet).astype(np.uint8)


def segment_means(values: FloatArray, length: int) -> tuple[IntArray, FloatArray]:
    """The starts of segments without overlap, and their means. They start anew after each gap."""
    known = np.isfinite(values)
    if known.all():
        start = np.arange(0, len(values) - length + 1, length)
    else:
        stretches = Spans.runs(known)
        counts = stretches.length // length
        within = Spans(np.zeros_like(counts), counts).members()
        start = stretches.start.repeat(counts) + within * length
    return start, sliding.means(values, length)[start]


def letters_of(features: FloatArray, cuts: FloatArray, noise: float) -> ByteArray:
    """The letter of each feature. One that is on a cut, give or take `noise`, takes the upper."""
    return (cuts - noise).searchsorted(features, side="right").astype(np.uint8)
