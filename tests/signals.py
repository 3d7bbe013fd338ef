"""Series for tests."""

import numpy as np
from hypothesis import strategies as st

from surprise_cli import stages, tables


def wave(length=2000, period=50, noise=0.02, seed=0):
    random = np.random.default_rng(seed)
    return np.sin(np.arange(length) * 2 * np.pi / period) + random.normal(0, noise, length)


def with_bump(values, start, length=25):
    values = values.copy()
    values[start : start + length] = np.sin(np.arange(length) * 6 * np.pi / length)
    return values


def grammar_of(values, **settings):
    return stages.sequitur(stages.discretize(tables.from_values(values), **settings))


def spans_of(findings):
    return list(zip(findings["start"].to_pylist(), findings["end"].to_pylist(), strict=True))


@st.composite
def series(draw, least=30, most=200):
    """Noise, a walk or a wave; some with a constant stretch, and some with gaps."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    length = draw(st.integers(least, most))
    noise = random.normal(size=length)
    values = draw(
        st.sampled_from([noise, noise.cumsum(), np.sin(np.arange(length) / 3) + noise / 9])
    )
    if draw(st.booleans()):
        start = random.integers(length)
        values[start : start + length // 4] = values[start]
    values[random.integers(length // 2, length, size=draw(st.integers(0, 2)))] = np.nan
    return values


@st.composite
def symbols(draw, most=60):
    """Tokens from alphabets large and small, with repeats and gaps. The first is no gap."""
    alphabet = draw(
        st.sampled_from(
            [
                ["a"],
                ["a", "b"],
                ["a", "b", "c", ""],
                ["a"] * 8 + ["b", ""],
                ["10", "9", "é", "Z", "a b"],
            ]
        )
    )
    piece = st.lists(st.sampled_from(alphabet), max_size=most // 3)
    first, second = draw(piece), draw(piece)
    return [alphabet[0], *first, *second, *first * draw(st.integers(0, 1))]


def anomalous(kind, seed=0, length=4000, start=2513, period=80):
    """An uneven wave with one anomaly of a kind, and the anomaly's span."""
    random, time = np.random.default_rng(seed), np.arange(length, dtype=float)
    size = {"spike": 1, "dip": 3, "stretched cycle": 3 * period // 2, "reversed cycle": period}.get(
        kind, 150
    )
    odd = slice(start, start + size)
    if kind == "stretched cycle":
        time -= np.clip(time - start, 0, size) / 3
    if kind == "reversed cycle":
        time[odd] = time[odd][::-1]
    phase = 2 * np.pi * time / period
    values = np.sin(phase) + 0.4 * np.sin(2 * phase) + random.normal(0, 0.05, length)
    values[odd] += {
        "spike": 2,
        "dip": -2,
        "level shift": 1.5,
        "noise burst": random.normal(0, 0.4, size),
    }.get(kind, 0)
    if kind == "dropout":
        values[odd] = values[start]
    return values, (odd.start, odd.stop)


KINDS = [
    "spike",
    "dip",
    "level shift",
    "dropout",
    "noise burst",
    "stretched cycle",
    "reversed cycle",
]
