"""Spelling a time whose own text is no longer kept."""

import re
from datetime import UTC, datetime

from surprise_cli.tables.cells import times
from surprise_cli.tables.stream import Form

_ISO = re.compile(
    r"\d{4}-\d\d-\d\d([T ])\d\d:\d\d(:\d\d)?([.,]\d+)?( ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?))?"
).fullmatch


def spelled(seconds: float, like: str, form: Form) -> str:
    """In the manner of the stamp `like` if that is a number or ISO 8601, and else in ISO 8601."""
    if form.unit is not None:
        return f"{seconds * form.unit:.{len(like.partition('.')[2])}f}"
    found = _ISO(like)
    mark, second, fraction, zone = (
        found.groups("") if found else (" ", ":00", "", "Z" * form.names_its_zone)
    )
    try:
        moment = datetime.fromtimestamp(seconds, times.zone_of(like) if found else UTC)
    except (ValueError, OverflowError, OSError):
        return ""
    digits = f"{moment.microsecond:06}".ljust(len(fraction), "0")[: max(0, len(fraction) - 1)]
    clock = f"{moment:%H:%M:%S}" if second else f"{moment:%H:%M}"
    return f"{moment:%Y-%m-%d}{mark}{clock}{fraction[:1]}{digits}{zone}"
