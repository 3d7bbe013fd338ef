"""The rule density curve (Senin et al. 2015, section 4.1)."""

import numpy as np

from surprise_cli.arrays import FloatArray, IntArray, Spans


def window_cover(stretches: Spans, window: int, step: int, length: int) -> FloatArray:
    """How many windows cover each sample, as a share of how many do far from ends and gaps."""
    if step >= window:
        return (stretches.depth(length) > 0).astype(np.float64)
    cover, ramp = np.zeros(length), np.arange(1, window + 1) / window
    for start, end in zip(stretches.start.tolist(), stretches.end.tolist(), strict=True):
        edge = np.minimum(ramp, (end - start - window + 1) / window)
        cover[start:end] = edge[-1]
        cover[start : start + window] = edge
        np.minimum(cover[end - window : end], edge[::-1], out=cover[end - window : end])
    return cover


def missing_density(density: IntArray, cover: FloatArray) -> FloatArray:
    """The share of the usual density that each sample lacks; NaN where no window covers it.

    Windows that an end or a gap cuts off are taken to be as dense as usual, so the score is 1 only
    where every window is there and no rule covers it. Without any rule, nothing stands out.
    """
    if density.any():
        score: FloatArray = density * (-cover.sum() / density.sum())
        score += cover
    else:
        score = np.zeros(len(density))
    score[cover == 0] = np.nan
    return score


def minimal_intervals(
    density: FloatArray, score: FloatArray, summits: IntArray, dips: Spans
) -> tuple[IntArray, Spans]:
    """The runs of equal density at the bottom of each dip, and where each one scores highest.

    A dip has several if it reaches its lowest level more than once. They keep the dips' order.
    """
    if not len(dips):
        return summits, dips
    at, dip = dips.members(), np.repeat(np.arange(len(dips)), dips.length)
    is_first = np.append(True, (np.diff(density[at]) != 0) | (np.diff(dip) != 0))
    first = np.flatnonzero(is_first)
    runs = Spans(at[first], at[np.append(first[1:], len(at)) - 1] + 1)
    lowest = np.flatnonzero(score[at] == score[summits][dip])
    kept, earliest = np.unique((np.cumsum(is_first) - 1)[lowest], return_index=True)
    return at[lowest[earliest]], runs[kept]
