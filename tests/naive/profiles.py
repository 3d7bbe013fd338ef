"""Plain twins of the tallies and the search behind `outliers`."""

import math
from collections import Counter


def words(trace, length):
    """The count of each word, in the order of first occurrence. `None` in a trace is a gap."""
    events = ["start", *trace, "end"]
    runs = (tuple(events[at : at + length]) for at in range(len(events) - length + 1))
    return Counter(run for run in runs if None not in run)


def distance(one, other, size_difference):
    """The Hellinger distance of two counts, widened by a difference in size."""
    overlap = sum(math.sqrt(count * other[word]) for word, count in one.items())
    cosine = overlap / math.sqrt(one.total() * other.total())
    return math.sqrt(max(1 - cosine, 0) + size_difference**2)


def reach(counts, sizes, weights, quorum, series):
    """How far one series is from the others, where those up to there weigh `quorum`."""
    others = sorted(
        (distance(counts[series], own, sizes[series] - sizes[at]), weights[at])
        for at, own in enumerate(counts)
        if at != series and weights[at]
    )
    far = 0
    for far, weight in others:  # noqa: B007
        quorum -= weight
        if quorum <= 0:
            break
    return far
