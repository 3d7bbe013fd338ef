"""The step, where the user names none."""

import numpy as np

from surprise_cli.algorithms.resampling import DAY, HOUR, MINUTE, SECOND, WEEK
from surprise_cli.algorithms.resampling.grids import MONTH, Step
from surprise_cli.arrays import IntArray
from surprise_cli.choices import How

_DECIMAL = [Step(digit * 10**power) for power in range(17) for digit in (1, 2, 5)]
_OF_THE_CALENDAR = [
    *(step for step in _DECIMAL if step.length < SECOND),
    *(Step(count * unit) for unit in (SECOND, MINUTE) for count in (1, 2, 5, 10, 15, 30)),
    *(Step(count * HOUR) for count in (1, 2, 3, 6, 12)),
    Step(DAY),
    Step(WEEK),
    *(Step(count * MONTH, count) for count in (1, 3, 12)),
]
# These are round figures, and were not tuned.
_EVENTS_IN_A_STEP, _FEWEST_STEPS, _MOST_STEPS = 10, 50, 10_000
_STEPS_FOR_A_READING, _SHARE_BEFORE_A_GAP = 4, 0.05
_JITTER = 0.9


def chosen_step(times: IntArray, series: IntArray, how: How, is_dated: bool) -> Step:
    """A round step for times that are sorted by series and then by time.

    Events get about 10 to a step. Readings get the shortest step that leaves few gaps.
    """
    is_within = np.diff(series) == 0
    pauses = np.diff(times)[is_within]
    distinct = np.sort(pauses[pauses > 0])
    if not len(distinct):
        return Step(DAY if is_dated else SECOND)
    # One wrong time, at either end, must not stretch the step.
    span = float(distinct[: -2 if len(distinct) > 20 else None].sum(dtype=np.float64))
    if how == "count":
        mean, each = span / len(pauses), span / (len(times) - len(pauses))
        wanted = min(_EVENTS_IN_A_STEP * mean, each / _FEWEST_STEPS)
        least = max(wanted, mean, each / _MOST_STEPS, float(distinct[0]))
    else:
        least = max(float(np.median(distinct)), span / len(distinct) / _STEPS_FOR_A_READING)
    steps = _OF_THE_CALENDAR if is_dated else _DECIMAL
    steps = [step for step in steps if step.length >= _JITTER * least] or steps[-1:]
    if how in ("count", "last"):
        return steps[0]
    for step in steps:
        leaps = np.diff(times // step.length)[is_within]
        if step.months or (leaps > 1).sum() <= max(1, _SHARE_BEFORE_A_GAP * (leaps > 0).sum()):
            return step
    return steps[-1]
