"""How scores, values and alarms are spelled for a person, in charts and in tables alike."""

import math
from collections.abc import Sequence

from surprise_cli.errors import counted
from surprise_cli.escapes import one_line
from surprise_cli.tables.kinds import ALARM_LEVEL

NO_ALARM = "no alarm"
BELOW_ALARM = f"below {ALARM_LEVEL:g}, so {NO_ALARM}:"
"""The heading of the findings that score below the alarm level."""


def alarm_count(count: int) -> str:
    """Such as "no alarm" or "2 alarms"."""
    return counted(count, "alarm") if count else NO_ALARM


def name_list(names: Sequence[str], most: int | None = None) -> list[str]:
    """Such as "flow;", "speed", "and 3 more": the parts of a list, to be joined by spaces."""
    shown = [one_line(name) for name in names[:most]]
    more = [f"and {len(names) - len(shown):,} more"] if len(shown) < len(names) else []
    return [*(f"{name};" for name in shown[:-1]), *shown[-1:], *more]


def score_text(score: float) -> str:
    """Three significant digits. A score below the alarm level is never rounded up to it."""
    if 999.5 <= abs(score) < 1e6:
        return f"{float(f'{score:.3g}'):.0f}"
    text = f"{score:#.3g}".rstrip(".")
    return f"{ALARM_LEVEL - 0.001:.3f}" if score < ALARM_LEVEL <= float(text) else text


def value_texts(observed: float | None, expected: float | None) -> tuple[str, str]:
    """Four significant digits of each, or more if it takes more to tell them apart."""
    for digits in range(4, 18):
        texts = _value_text(observed, digits), _value_text(expected, digits)
        if texts[0] != texts[1] or observed == expected:
            break
    return texts


def _value_text(value: float | None, digits: int) -> str:
    if value is None or math.isnan(value):
        return ""
    return f"{value:.0f}" if 10**digits - 0.5 <= abs(value) < 1e12 else f"{value:.{digits}g}"
