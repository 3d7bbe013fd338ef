"""From the shapes of one log's lines to its entries and their messages."""

from dataclasses import dataclass
from functools import cache
from itertools import compress, starmap

import numpy as np

from surprise_cli.algorithms.templates import entries, headers, stamps, words
from surprise_cli.algorithms.templates.entries import Role
from surprise_cli.arrays import BoolArray, CodeArray, IntArray

# In the export format of journald, an entry is a block of fields with one on each line.
_EXPORT_START, _EXPORT_MESSAGE = "__CURSOR=", "MESSAGE="


@dataclass(frozen=True)
class Parsed:
    messages: list[str]
    """Distinct, masked, and with their levels in front."""
    message: CodeArray
    """Each line's place among the messages, or -1 if it continues an entry."""
    timed_by: IntArray | None
    """For each line, the line whose time it has; nothing if the log has no times."""


def parse(shapes: list[str], shape: CodeArray, stamp: CodeArray) -> Parsed:
    """Line `i` has the shape `shapes[shape[i]]` and the time stamp `stamp[i]`."""
    if not any(own[:1].strip() for own in shapes):  # All are indented, so that tells nothing.
        shapes = [own.lstrip() for own in shapes]
    has_time = np.array([headers.has_own_time(own) for own in shapes])[shape]
    if shapes[shape[0]].startswith(_EXPORT_START):
        is_entry = np.array([own.startswith(_EXPORT_MESSAGE) for own in shapes])[shape]
        split = [("", own.removeprefix(_EXPORT_MESSAGE)) for own in shapes]
        has_times = bool(has_time.any())
    else:
        is_syslog = np.zeros(len(shapes), dtype=np.bool_)
        is_syslog[shape[stamps.in_form(stamp, stamps.SYSLOG)]] = True
        split = _without_headers(shapes, is_syslog)
        is_entry = _entries(split, shape, has_time)
        has_times = entries.has_times(has_time, is_entry)
        if has_time.any() and not has_times:
            plain = [own.replace(words.TIME, words.VARIABLE) for own in shapes]
            split = _without_headers(plain, is_syslog)
            is_entry = _entries(split, shape, np.zeros_like(has_time))
    is_used = np.zeros(len(shapes), dtype=np.bool_)
    is_used[shape[is_entry]] = True
    places: dict[str, int] = {}
    place = np.full(len(shapes), -1, dtype=np.int32)
    masked = cache(words.masked)  # Many shapes differ in their headers only.
    for at in np.flatnonzero(is_used).tolist():
        place[at] = places.setdefault(masked(*split[at]), len(places))
    message = np.where(is_entry, place[shape], np.int32(-1))
    # The lines before the first time have that time.
    timed_by = np.maximum(entries.last_so_far(has_time), has_time.argmax()) if has_times else None
    return Parsed(list(places), message, timed_by)


def _without_headers(shapes: list[str], is_syslog: BoolArray) -> list[tuple[str, str]]:
    hosts = set(filter(None, map(headers.host_of, compress(shapes, ~is_syslog))))
    return [
        headers.level_and_message(shape, own, hosts)
        for shape, own in zip(shapes, is_syslog.tolist(), strict=True)
    ]


def _entries(split: list[tuple[str, str]], shape: CodeArray, has_time: BoolArray) -> BoolArray:
    roles: list[Role] = list(starmap(cache(entries.role_of), split))
    has_level = np.array([bool(level) for level, _ in split])
    return entries.starts_entry(np.array(roles, np.int32)[shape], has_time, has_level[shape])
