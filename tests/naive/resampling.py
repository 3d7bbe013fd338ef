"""`resample`, one reading at a time, with the standard library's calendar."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from statistics import fmean

QUARTER = timedelta(minutes=15)


def step_of(time, every, zone):
    """What all instants of one step share."""
    local = time.astimezone(zone)
    return {
        "15m": (local.date(), local.hour, local.minute // 15, local.fold),
        "6h": (local.date(), local.hour // 6),
        "1d": local.date(),
        "1w": local.date() - timedelta(days=local.weekday()),
        "1mo": (local.year, local.month),
    }[every]


def starts(first, last, every, zone):
    """The start of each step, found by walking the time in quarters of an hour."""
    time = first.replace(minute=first.minute // 15 * 15, second=0, microsecond=0)
    while step_of(time - QUARTER, every, zone) == step_of(time, every, zone):
        time -= QUARTER
    found = {}
    while time <= last:
        found.setdefault(step_of(time, every, zone), time.astimezone(UTC))
        time += QUARTER
    return found


def resample(readings, every, how, zone):
    """The (start, value) of each step, for one series of (instant, value or None)."""
    readings = sorted(readings, key=lambda reading: reading[0])
    steps = starts(readings[0][0], readings[-1][0], every, zone)
    known = [reading for reading in readings if reading[1] is not None]
    held = {step: [] for step in steps}
    for time, value in intervals(known) if how == "rate" else known:
        held[step_of(time, every, zone)].append(value)
    result, last = [], None
    for step, values in held.items():
        if how in ("count", "sum"):
            value = len(values) if how == "count" else sum(values)
        elif how == "last":
            value = last = values[-1] if values else last
        elif not values:
            value = None
        elif how == "rate":
            value = sum(gain for gain, _ in values) / sum(seconds for _, seconds in values)
        else:
            value = {"mean": fmean, "min": min, "max": max}[how](values)
        result.append((steps[step], value))
    return result


def intervals(readings: list[tuple[datetime, float]]):
    """The end of each interval whose gain is known, with that gain and its seconds."""
    before = None
    for (start, old), (end, new) in pairwise(dict(readings).items()):
        is_back_from_a_dip = before is not None and old < before <= new
        if new >= old and not is_back_from_a_dip:
            yield end, (new - old, (end - start).total_seconds())
        before = old
