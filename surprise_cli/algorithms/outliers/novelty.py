"""Which words of a series are new: those that too few of the other series have."""

import numpy as np

from surprise_cli.algorithms.outliers.peers import Peers
from surprise_cli.algorithms.outliers.traces import Traces
from surprise_cli.arrays import BoolArray, IntArray

# Where d events commonly go with a context, a word is rare only if it is in fewer than one of this
# times d squared of the series with that context. Set on random DNA and made-up requests.
_RARITY = 2.5


def is_new(traces: Traces, length: int, peers: Peers, positions: IntArray | slice) -> BoolArray:
    """Whether the word of `length` events that starts at each of the `positions` is new."""
    tally = traces.words(length)
    word, support = tally.word_at[positions], tally.support(peers.weight)
    needed = np.full(tally.distinct, peers.quorum)
    if length > 1 and not peers.is_trusted:
        needed = np.minimum(needed, _rare_below(traces, length, peers))
    is_rare: BoolArray = (support - needed)[word] < peers.weight[traces.series_at[positions]]
    return is_rare & (word >= 0)


def _rare_below(traces: Traces, length: int, peers: Peers) -> IntArray:
    """For each word, the support below which chance does not explain that it is rare.

    Of twenty random sequences, just two may start with a T. That does not make them odd.
    """
    tally, shorter = traces.words(length), traces.words(length - 1)
    example = np.zeros(tally.distinct, np.int64)
    example[tally.word] = tally.first
    is_common = tally.support(peers.weight) > peers.quorum
    limits = []
    for context in (shorter.word_at[example], shorter.word_at[example + 1]):
        choices = np.bincount(context[is_common], minlength=shorter.distinct)
        limit = shorter.support(peers.weight) / (_RARITY * np.maximum(choices, 1) ** 2)
        limits.append(limit.astype(np.int64)[context])
    lower: IntArray = np.minimum(*limits)
    return lower
