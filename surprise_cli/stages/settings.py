"""The settings that several stages share: their checks, and their automatic values."""

import math
import sys
from numbers import Integral
from typing import Literal, get_args

from surprise_cli import limits, report
from surprise_cli.algorithms.period import dominant_period
from surprise_cli.algorithms.windows import longest_stretch
from surprise_cli.arrays import FloatArray
from surprise_cli.errors import DataError, SettingError, counted, require

Window = int | Literal["auto"]

DEFAULT_TOP = 3
# The window of a series without a period.
_PLAIN_WINDOW = 100


def check_range(option: str, value: float, least: float, most: float = math.inf) -> None:
    """Check a number that may have a fraction."""
    _check_bounds(option, value, least, most)
    require(_fits_a_float(value), f"{option} is too large.")


def check_whole(option: str, value: int, least: int, most: float = math.inf) -> None:
    """Check a whole number. Without `most`, it may be too large for 64 bits."""
    _check_bounds(option, value, least, most)
    require(isinstance(value, Integral), f"{option} must be a whole number, not {value}.")


def _check_bounds(option: str, value: float, least: float, most: float) -> None:
    if not (least <= value <= most and value < math.inf):
        bounds = f"at least {least:,}" if most == math.inf else f"from {least:,} to {most:,}"
        raise SettingError(f"{option} must be {bounds}, not {value}.")


def checked_count(option: str, count: int | None) -> int | None:
    """A count that may be left out. One beyond the rows of any input is lowered to fit 32 bits."""
    if count is None:
        return None
    _check_bounds(option, count, 1, math.inf)
    require(count == int(count), f"{option} must be a whole number, not {count}.")
    return min(int(count), limits.SAMPLES)


def check_choice(option: str, value: str, choices: object) -> None:
    """Check a word against one of the types in `surprise_cli.choices`."""
    words = get_args(choices)
    require(value in words, f"{option} must be one of {', '.join(words)}, not {value}.")


def check_threshold(threshold: float | None) -> None:
    if threshold is not None:
        require(_fits_a_float(threshold), "--threshold is too large.")
        require(not math.isnan(threshold), "--threshold must be a number.")


def _fits_a_float(number: float) -> bool:
    return not isinstance(number, int) or abs(number) <= sys.float_info.max


def how_many(top: int | None, threshold: float | None) -> int | None:
    """The most findings to give; `None` for all that reach the threshold."""
    top = checked_count("--top", top)
    check_threshold(threshold)
    return DEFAULT_TOP if top is None and threshold is None else top


def choose_window(window: Window, values: FloatArray, least: int = 2) -> int:
    """A window that fits in `values`; for `auto`, their dominant period."""
    if window == "auto":
        window, note = automatic_window(values, dominant_period(values), least)
        report.note(note)
    check_whole("--window", window, least, limits.WINDOW)
    require_room(values, window)
    return window


def automatic_window(
    values: FloatArray, period: int | None, least: int, parts: int = 1
) -> tuple[int, str]:
    """The dominant `period` of `values` divided into `parts`, and a note that says so."""
    longest = longest_stretch(values)
    chosen = min(period or min(_PLAIN_WINDOW, len(values) // 10), longest // 2, limits.WINDOW)
    window = max(max(chosen, min(4, longest)) // parts, least)
    why = f"the dominant period is {period}" if period else "no period stands out"
    return window, f"window {window} ({why})."


def require_room(values: FloatArray, window: int) -> None:
    """Refuse values in which no window fits."""
    if len(values) < window:
        raise DataError(
            f"it has {counted(len(values), 'sample')}, too few for a window of {window:,}. "
            "Lower --window."
        )
    if (longest := longest_stretch(values)) < window:
        raise DataError(
            f"its longest stretch without a gap has {longest:,} samples, too few for a window of "
            f"{window:,}. Lower --window, or bridge gaps with --fill linear."
        )
