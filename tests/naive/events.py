"""What the listener of tokens counts, worked out afresh from all earlier tokens."""

import math


def fading_count(symbols, scale):
    """Of the last symbol, where each occurrence fades by a factor of e in `scale` tokens."""
    ages = (age for age, one in enumerate(reversed(symbols)) if one == symbols[-1])
    return sum(math.exp(-age / scale) for age in ages)


def expected_pair(symbols, first, second):
    """How often `second` would have followed `first` if the order were chance."""
    return symbols[:-1].count(first) * symbols.count(second) / len(symbols)
