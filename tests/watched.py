"""Series for the tests of `watch`: noise, with spikes that no detector can miss."""

from datetime import datetime, timedelta

import numpy as np

START = datetime(2026, 3, 2)


def stamp(row):
    return f"{START + timedelta(minutes=row):%Y-%m-%d %H:%M}"


def noise(rows, spikes=(), seed=0):
    values = np.random.default_rng(seed).normal(50, 1, rows).round(3)
    values[list(spikes)] += 200
    return values


def lines(rows=600, spikes=(300, 500)):
    """Those of a CSV file with a row for each minute, without its header."""
    return [f"{stamp(row)},{value}\n" for row, value in enumerate(noise(rows, spikes))]


def text(some_lines):
    return "time,load\n" + "".join(some_lines)
