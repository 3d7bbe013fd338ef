"""`tables.pick`: the input options of the commands, for data in memory."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import timedelta
from typing import Any

from surprise_cli.choices import DateOrder, DecimalMark, Fill
from surprise_cli.durations import duration
from surprise_cli.errors import SettingError
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.objects.data import Data, Frame
from surprise_cli.tables.objects.opening import frame_of

Label = str | int


def pick(
    data: Data,
    /,
    columns: Label | Iterable[Label] = (),
    *,
    time: Label | None = None,
    by: Label | None = None,
    jointly: bool = False,
    lat: Label | None = None,
    lon: Label | None = None,
    fill: Fill | None = None,
    fill_limit: int = Layout.fill_limit,
    max_gap: float | str | timedelta | None = None,
    dates: DateOrder | None = None,
    decimal: DecimalMark | None = None,
) -> Frame:
    """Say which columns of a frame or an array to read, as `-c`, `--time` and `--by` do.

    Pass the result to any stage or plot in place of the data. The keywords mean the same as in
    `tables.read`. A column goes by its name, or else by its number from 1. `max_gap` is a number
    of seconds, a `timedelta`, or text like "15m".
    """
    if fill not in (None, "linear"):
        raise SettingError(f'fill must be "linear" or None, not {fill!r}.')
    labels = (
        columns if isinstance(columns, Iterable) and not isinstance(columns, str) else [columns]
    )
    roles = {"time": time, "by": by, "lat": lat, "lon": lon}
    given: dict[str, Any] = {
        "columns": tuple(_name("columns", label) for label in labels if label is not None),
        **{role: _name(role, label) for role, label in roles.items() if label is not None},
        "jointly": jointly,
        "fill": fill,
        "fill_limit": fill_limit,
        "max_gap": _seconds(max_gap),
        "dates": dates,
        "decimal": decimal,
    }
    Layout(**given)  # It checks them.
    frame = frame_of(data)
    changed = {name: value for name, value in given.items() if value != getattr(Layout, name)}
    return replace(frame, options={**frame.options, **changed})


def _name(keyword: str, label: object) -> str:
    if isinstance(label, Iterable) and not isinstance(label, str):
        raise SettingError(
            f"{keyword} takes the name of one column, not a {type(label).__name__}. "
            "Put the data in one column of the frame, and give that column's name."
        )
    return str(label)


def _seconds(length: float | str | timedelta | None) -> float | None:
    if isinstance(length, timedelta):
        return length.total_seconds()
    try:
        return duration(length) if isinstance(length, str) else length
    except ValueError:
        raise SettingError(f'max_gap takes a duration like "15m", not {length!r}.') from None
