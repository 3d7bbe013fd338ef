"""`templates`: from the lines of raw logs to symbols."""

import io
import os
import re

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.templates import mining, parsing, stamps
from surprise_cli.arrays import CodeArray, IntArray
from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, counted, quoted, require
from surprise_cli.stages.inputs import LOG, takes
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import series
from surprise_cli.tables.logs import keys, output, reading, shapes, stored
from surprise_cli.tables.objects.data import GIVEN_TIME, Data


def templates(
    log: Data,
    /,
    *,
    like: Data | None = None,
    key: str | None = None,
    summary: bool = False,
    year: int | None = None,
    dates: DateOrder | None = None,
) -> pa.Table:
    """A symbol for each entry of a log, the same for all that have the same template.

    `log` is a list or a Series of lines, a frame with a column of them, or what `tables.read_log`
    gives. A frame's own times replace the time stamps in its lines. With a column `series` it is
    several logs, which are mined together. `like` is an earlier result.
    """
    require(
        not isinstance(log, str),
        "expected the lines of a log, but got one string. Pass text.splitlines(), or "
        "tables.read_log(path).",
    )
    if isinstance(log, os.PathLike):
        raise DataError("expected the lines of a log, but got a path. Pass tables.read_log(path).")
    lines = list(log) if isinstance(log, io.IOBase) else log
    return _templates(lines, like=like, key=key, summary=summary, year=year, dates=dates)


@takes(LOG)
def _templates(
    log: pa.Table,
    /,
    *,
    like: pa.Table | None,
    key: str | None,
    summary: bool,
    year: int | None,
    dates: DateOrder | None,
) -> pa.Table:
    require(year is None or 1900 <= year <= 2199, "--year must be from 1900 to 2199.")
    require(
        dates in (None, "day-first", "month-first"), "--dates must be day-first or month-first."
    )
    pattern = None if key is None else keys.compiled(key)
    known = [] if like is None else stored.templates_in(like)
    messages: dict[str, int] = {}
    files = []
    if not len(log):
        raise DataError("it is empty.")
    for one in series.split(log):
        name = series.name_of(one)
        with report.about(name or ""):
            files.append(_rows(one, name, messages, pattern, year, dates))
    shapes.check_count(len(messages))
    if not any(len(rows.line) for rows in files):
        raise DataError(f"no entry has a match of --key {quoted(key)}." if key else "it is empty.")
    for rows in files:
        if not len(rows.line):
            report.warn(f"{rows.file} is left out: it has no entry{' with a key' * bool(key)}.")
    files = [rows for rows in files if len(rows.line)]

    of_message = mining.texts_of(list(messages), known)
    places = {text: at for at, text in enumerate(dict.fromkeys(of_message))}
    place = np.array([*(places[text] for text in of_message), -1], dtype=np.int32)
    for rows in files:
        rows.template[:] = place[rows.template]
    new = f", of which {len(places.keys() - set(known)):,} new" if known else ""
    report.note(f"{counted(len(places), 'template')}{new}.")

    symbol_of = stored.symbols_of([*sorted(known), *sorted(places)])
    symbols, texts = columns.texts([symbol_of[text] for text in places]), columns.texts([*places])
    if summary:
        return output.summary(files, symbols, texts)
    return series.join([output.symbols(rows, symbols, texts) for rows in files])


def _rows(
    log: pa.Table,
    file: str | None,
    messages: dict[str, int],
    pattern: re.Pattern[str] | None,
    year: int | None,
    dates: DateOrder | None,
) -> output.Rows:
    """One log's rows. For now each has its message's place in `messages`, to which this adds."""
    text = log["text"]
    scanned = shapes.shapes_of(text, stamps.packed(stamps.FORMS))
    parsed = parsing.parse(scanned.distinct, scanned.codes, scanned.stamps)
    places = [messages.setdefault(message, len(messages)) for message in parsed.messages]
    message = np.array([*places, -1], dtype=np.int32)[parsed.message]
    is_entry = message >= 0
    if pattern is None:
        line = np.arange(len(text) if is_entry.any() else 0)
        names, sizes = None if file is None else [file], np.array([len(line)])
    else:
        keyed = keys.split(text, is_entry, pattern)
        line, sizes = keyed.lines, keyed.sizes
        names = keyed.names if file is None else [f"{file}:{name}" for name in keyed.names]
        is_entry[line] = False
        report.note(f"{len(names):,} keys; entries without one are left out: {is_entry.sum():,}.")
    time = None
    if GIVEN_TIME in log.column_names:
        time = columns.take(log[GIVEN_TIME], line)
    elif parsed.timed_by is not None:
        time = _times(scanned.stamps, parsed.timed_by, line, year, dates)
    return output.Rows(file, line, message[line], time, names, sizes)


def _times(
    stamp: CodeArray, timed_by: IntArray, line: IntArray, year: int | None, dates: DateOrder | None
) -> pa.ChunkedArray:
    is_own = timed_by == np.arange(len(timed_by))
    if not is_own.all():
        stamp, line = stamp[is_own], (np.cumsum(is_own) - 1)[timed_by[line]]
    return reading.as_strings(*stamps.iso_times(stamp, line, year, dates))
