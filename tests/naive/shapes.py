"""The steps of `detect`'s views and vote, written as they are defined."""

import math
from itertools import pairwise

import numpy as np


def quantile(values, share):
    ordered = sorted(value for value in values if not math.isnan(value))
    return ordered[int(share * (len(ordered) - 1))] if ordered else 0


def separate_peaks(values, first, last, radius, base):
    """The summit, start and end of all peaks of `first..last`, highest first."""
    blocks = (range(at, min(at + radius, last)) for at in range(first, last, radius))
    above_base = ([at for at in block if values[at] > base] for block in blocks)
    summits = [max(block, key=lambda at: values[at]) for block in above_base if block]
    found = []
    for summit in sorted(summits, key=lambda at: -values[at]):
        if any(start <= summit < end or abs(summit - at) <= 2 * radius for at, start, end in found):
            continue
        low = [at for at in range(first, last) if not values[at] > (values[summit] + base) / 2]
        start = max((at + 1 for at in low if at < summit), default=first)
        found.append((summit, start, min((at for at in low if at > summit), default=last)))
    return found


def highest_peaks(curve, border, radius, count, base):
    values, span, stride, needs_all = curve
    parts = [
        separate_peaks(values, *part, radius, base) for part in pairwise([0, border, len(values)])
    ]
    floor = max([base] + [values[peak[0]] for part in parts for peak in part[count:]])
    kept = [peak for part in parts for peak in part if values[peak[0]] > floor]
    kept.sort(key=lambda peak: -values[peak[0]])
    before, after = (0, span) if needs_all else (span // 2, span // 2 + stride)
    rows = [
        [summit * stride + span // 2, start * stride + before, (end - 1) * stride + after]
        for summit, start, end in kept
    ]
    return [values[peak[0]] for peak in kept], rows, floor


def nearest(distance, start):
    best = np.nan_to_num(distance, nan=np.inf).argmin(axis=0), np.arange(start.shape[1])
    return distance[best], start[best]


def among_neighbors(summary, by_window, start):
    theirs = (
        [by_window[at] for at in own if at >= 0 and not np.isnan(by_window[at])] for own in start.T
    )
    return [summary(values) if values else np.nan for values in theirs]


def evidence(peaks, floor, known, fade, reference_ranks, group_cost, largest_group):
    """For the peaks of one curve, each a height and a place."""
    heights = [height for height, _ in peaks] + [floor]
    steps = [math.log(higher / lower) for higher, lower in pairwise(heights)]
    normal = [any(place < known for _, place in peaks[: rank + 1]) for rank in range(len(peaks))]
    alone = [
        step * fade ** (rank + reference_ranks * normal[rank]) for rank, step in enumerate(steps)
    ]
    in_group = [
        0 if normal[rank] else step - group_cost * math.sqrt(min(rank, largest_group))
        for rank, step in enumerate(steps)
    ]
    return [
        0 if place < known else max(sum(alone[rank:]), *in_group[rank:])
        for rank, (_, place) in enumerate(peaks)
    ]


def votes_by_sample(peaks, samples):
    return [
        sum(weight * max(0, 1 - ((at - place) / reach) ** 2) for place, reach, weight in peaks)
        for at in range(samples)
    ]
