"""Numerosity reduction: one token for a run of like words (Senin et al. 2015, section 3.2)."""

import numpy as np

from surprise_cli.arrays import BoolArray, ByteArray, CodeArray, Spans
from surprise_cli.kernels import reduction


def changed_words(codes: CodeArray, after_gap: BoolArray) -> BoolArray:
    """Which tokens start a run of equal words."""
    changed = np.ones(len(codes), dtype=np.bool_)
    np.not_equal(codes[1:], codes[:-1], out=changed[1:])
    return changed | after_gap


def distant_words(codes: CodeArray, words: ByteArray, after_gap: BoolArray) -> BoolArray:
    """Which tokens start a run of words at MINDIST 0 from its first, given each code's letters."""
    return reduction.distant_words(codes, words, after_gap.view(np.uint8))


def merge_runs(tokens: Spans, first: BoolArray) -> Spans:
    """One span for each run, from the start of its `first` token to the end of its last."""
    # Where runs are short, `compress` is several times as fast as indexing by the mask.
    return Spans(tokens.start.compress(first), tokens.end.compress(np.roll(first, -1)))
