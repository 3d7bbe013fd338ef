"""Windows, distances and discords, straight from their definitions."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view


def deviations(windows):
    return (windows - windows[..., :1]).std(axis=-1)


def floor_of(values, window, flat):
    return flat * np.nanpercentile(deviations(sliding_window_view(values, window)), 90)


def normalized(windows, floor):
    shifted = windows - windows[..., :1]
    deviation = deviations(windows)[..., None]
    centered = shifted - shifted.mean(axis=-1, keepdims=True)
    return centered / np.where(deviation > floor, deviation, np.inf)


def profile(values, start, end, floor, raw=False, reference=None):
    """The distance from a stretch to the one at each place; infinite where that is no match."""
    others = values if reference is None else reference
    if end - start > len(others):
        return np.array([np.inf])
    query, windows = values[start:end], sliding_window_view(others, end - start)
    if not raw:
        query, windows = normalized(query, floor), normalized(windows, floor)
    distance = np.nan_to_num(np.linalg.norm(windows - query, axis=1), nan=np.inf)
    if reference is None:
        distance[np.abs(np.arange(len(distance)) - start) < end - start] = np.inf
    return distance


def discords(values, candidates, floor, kth=1, allowed=None, by_length=False, **matching):
    """`(start, end, distance)` of all findings, best first."""
    scored = []
    for start, end in candidates:
        distance = profile(values, start, end, floor, **matching).round(8)
        if allowed is not None:
            distance[~allowed[: len(distance)]] = np.inf
        for _ in range(kth):
            nearest, at = distance.min(), distance.argmin()
            distance[max(0, at - (end - start) + 1) : at + end - start] = np.inf
        if 1e-5 < nearest < np.inf:
            scored.append((-nearest / (end - start if by_length else 1), start, end, nearest))
    found = []
    for _, start, end, nearest in sorted(scored):
        if all(end <= other or other_end <= start for other, other_end, _ in found):
            found.append((start, end, nearest))
    return found


def nearest_matches(values, candidates, floor, allowed=None, raw=False):
    """The distance from each candidate to its nearest match."""
    nearest = []
    for start, end in candidates:
        distance = profile(values, start, end, floor, raw)
        nearest.append(distance[None if allowed is None else allowed[: len(distance)]])
    return np.array([distance.min(initial=np.inf) for distance in nearest])
