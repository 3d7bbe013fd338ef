"""The step, as `--every` spells it."""

import re
from datetime import timedelta

from surprise_cli import limits
from surprise_cli.algorithms.resampling import DAY, HOUR, MINUTE, SECOND, WEEK
from surprise_cli.algorithms.resampling.grids import MONTH, Step
from surprise_cli.durations import duration
from surprise_cli.errors import SettingError, quoted, require

_MONTHS = {"mo": 1, "month": 1, "months": 1, "y": 12, "year": 12, "years": 12}
_UNITS = {"w": WEEK, "d": DAY, "h": HOUR, "m": MINUTE, "s": SECOND}


def step_named(every: str | float | timedelta) -> Step:
    """A number counts seconds."""
    every = every.total_seconds() if isinstance(every, timedelta) else every
    text = str(every).strip() if isinstance(every, str | int) else f"{every:f}"
    require(
        not re.fullmatch("[0-9]+ ?M", text),
        f"--every {text} could be minutes or months. Write {text[:-1]}m or {text[:-1]}mo.",
    )
    parts = re.fullmatch("([1-9][0-9]{0,8}) ?([a-z]+)", text.lower())
    months = int(parts[1]) * _MONTHS.get(parts[2], 0) if parts else 0
    try:
        length = months * MONTH or duration(text) * SECOND
    except ValueError:
        raise SettingError(
            f"--every takes a duration like 90s, 15m, 2h, 1d, 1w or 1mo, not {quoted(text)}."
        ) from None
    require(
        1 <= length <= limits.STEP_YEARS * 12 * MONTH,
        f"--every must be from a microsecond to {limits.STEP_YEARS:,} years, not {quoted(text)}.",
    )
    return Step(round(length), months)


def name_of(step: Step) -> str:
    if step.months:
        return f"{step.months}mo" if step.months % 12 else f"{step.months // 12}y"
    for name, unit in _UNITS.items():
        if not step.length % unit:
            return f"{step.length // unit}{name}"
    return f"{step.length / 1000:.3f}".rstrip("0").rstrip(".") + "ms"
