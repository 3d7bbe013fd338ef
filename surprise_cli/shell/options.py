"""The options that commands share, each declared once."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any, get_args

import click

from surprise_cli import cores, limits, memory, report
from surprise_cli.choices import (
    DateOrder,
    DecimalMark,
    Direction,
    Fill,
    Format,
    Reduction,
    StreamFormat,
    Unit,
)
from surprise_cli.durations import duration
from surprise_cli.errors import require
from surprise_cli.shell.console import Console
from surprise_cli.shell.job import Job
from surprise_cli.shell.parsing import CountOr as CountOr
from surprise_cli.shell.parsing import Grouped, delimiter, once
from surprise_cli.shell.parsing import one_of as one_of
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.layout import Layout

Callback = Callable[..., None]
Decorator = Callable[[Callback], Callback]

FILE = click.Path(readable=False, allow_dash=True, path_type=Path)


def _under(heading: str, *names: str, **traits: Any) -> Decorator:
    return click.option(*names, cls=Grouped, heading=heading, **traits)


def _all(*decorators: Decorator) -> Decorator:
    def decorate(callback: Callback) -> Callback:
        for decorator in reversed(decorators):
            callback = decorator(callback)
        return callback

    return decorate


def _input(*names: str, **traits: Any) -> Decorator:
    return _under("Input", *names, **traits)


column = _input(
    "-c",
    "--column",
    "columns",
    multiple=True,
    metavar="COLUMN",
    help="The column to read, by name or by number from 1. If repeated, each is a series.",
)
jointly = _input(
    "--jointly", is_flag=True, help="Take the columns as one wide series, and not each by itself."
)
tokens = _input("--tokens", type=one_of(Unit), help="Read plain text, cut into these.")
_table = _all(
    _input("--time", metavar="COLUMN", help="The column of times."),
    _input("--by", metavar="COLUMN", help="Split the table into series by this column."),
    _input("--delimiter", type=delimiter, metavar="CHAR", help="What separates cells."),
    _input("--decimal", type=one_of(DecimalMark), help="The decimal mark."),
    _input("--header/--no-header", default=None, help="Whether a line names the columns."),
    _input("--encoding", metavar="NAME", help="The text's encoding, such as cp1251."),
    _input("--dates", type=one_of(DateOrder), help="How to read 01/02/2024."),
    _input("--sheet", metavar="NAME", help="The sheet of a workbook, if not the first."),
)
max_gap = _input(
    "--max-gap",
    type=duration,
    metavar="DURATION",
    help="Let no window span a longer step in time, such as 90s, 15m, 2h or 3d.",
)
position = _all(
    _input("--lat", metavar="COLUMN", help="The column of latitudes."),
    _input("--lon", metavar="COLUMN", help="The column of longitudes."),
)
fill = _all(
    _input("--fill", type=one_of(Fill), help="Bridge short gaps in the values."),
    _input(
        "--fill-limit",
        type=click.IntRange(1),
        default=Layout.fill_limit,
        metavar="N",
        help="The longest gap to bridge, in samples.",
    ),
)


def _target(purpose: str) -> Decorator:
    path = click.Path(readable=False, allow_dash=True)
    return _under(
        "Output",
        "-o",
        "--output",
        type=path,
        default="-",
        show_default=False,
        metavar="FILE",
        help=purpose,
    )


def _to(*formats: str) -> Decorator:
    choice = click.Choice([*formats, "html"])
    return _under("Output", "--to", type=choice, help="The format to write.")


output = _all(
    _target("Write here, whole or not at all. The extension picks the format."),
    _to(*get_args(Format)),
)
picture = _all(_target("Write an .html report, or a .png, .svg or .txt file."), _to())
title = _under("Output", "--title", metavar="TEXT", help="The heading of an HTML report.")
log = _under(
    "Output",
    "--log",
    type=FILE,
    metavar="FILE",
    help="In an HTML report, show the lines of this raw log in place of their templates.",
)
stream = _all(
    _target("Write here as rows arrive. With --state, add to what the file holds."),
    _to(*get_args(StreamFormat)),
)
_working = _all(
    _under(
        "Running",
        "-j",
        "--jobs",
        type=click.IntRange(1, 1024),
        metavar="N",
        help="How many cores to use; all by default.",
    ),
    _under("Running", "--scheduler", metavar="ADDRESS", help="Work on this Dask cluster."),
)
_talking = _all(
    _under("Running", "-q", "--quiet", is_flag=True, help="Show no warnings and no progress."),
    _under("Running", "-v", "--verbose", is_flag=True, help="Say what is chosen automatically."),
)
_BY_KIND = {
    Kind.TRACK: (position,),
    Kind.SERIES: (column, fill, max_gap),
    Kind.SYMBOLS: (column, tokens, max_gap),
}


def reads(kind: Kind | None, *extra: Decorator, writes: Decorator = output) -> Decorator:
    """Give a command its files and the shared options, which reach it as a `Job`."""
    by_kind = _BY_KIND.get(kind or Kind.SCORES, ())
    return _as_job(kind, *by_kind, *extra, _table, writes, _working, _talking)


def follows(kind: Kind) -> Decorator:
    """As `reads`, for a command that takes rows as they arrive and never has the whole table."""
    return _as_job(kind, column, jointly, tokens, _table, stream, _talking)


def reads_logs() -> Decorator:
    """As `reads`, for a command whose files are lines of text and not tables."""
    text = _all(
        _input("--encoding", metavar="NAME", help="The text's encoding, such as cp1251."),
        _input("--dates", type=one_of(DateOrder), help="How to read 01/02/2024."),
    )
    return _as_job(None, text, output, _working, _talking)


def _as_job(kind: Kind | None, *shared: Decorator) -> Decorator:
    def decorate(callback: Callback) -> Callback:
        @wraps(callback)
        def with_job(files: tuple[str, ...], verbose: bool, **given: Any) -> None:
            def pop(shape: Any) -> dict[str, Any]:
                return {f.name: given.pop(f.name) for f in fields(shape) if f.name in given}

            given["base_units"] = len(files) > 1 or bool(given.get("reference"))
            given["writes_a_report"] = _asks_for_a_report(given)
            given["to"] = None if given["writes_a_report"] else given["to"]
            job = Job(kind=kind, files=files or ("-",), layout=Layout(**pop(Layout)), **pop(Job))
            sources = [
                *job.files,
                *(str(path) for path in (*given.values(), job.log) if isinstance(path, Path)),
            ]
            require(sources.count("-") < 2, "standard input can be read only once. Name a file.")
            require(len(set(files)) == len(files), "a file is given twice.")
            command = click.get_current_context().command_path
            is_one_series = not (job.layout.by or job.layout.tokens)
            with (
                Console(command, job.quiet, verbose) as console,
                report.heard_by(console),
                cores.limit(job.jobs),
                memory.for_command(command.split()[-1] if is_one_series else ""),
            ):
                callback(job, **given)

        own = getattr(callback, "__click_params__", [])
        with_job.__dict__["__click_params__"] = []
        files = click.argument("files", nargs=-1, type=click.Path(readable=False, allow_dash=True))
        decorated = _all(files, *shared)(with_job)
        decorated.__dict__["__click_params__"] += own
        return decorated

    return decorate


def _asks_for_a_report(given: dict[str, Any]) -> bool:
    is_named_so = given["output"].lower().endswith((".html", ".htm"))
    is_asked = given["to"] == "html" or (is_named_so and given["to"] is None)
    for name in ("title", "log"):
        require(is_asked or not given.get(name), f"--{name} is for a report. Add -o FILE.html.")
    return bool(is_asked)


def top(default: str) -> Decorator:
    return click.option(
        "--top",
        type=click.IntRange(1),
        metavar="N",
        help=f"Give the best N of each series; {default}.",
    )


fail_if_found = click.option(
    "--fail-if-found",
    is_flag=True,
    help="Exit with status 3 if anything is found. With -q, print nothing if not.",
)
_threshold = click.option(
    "--threshold", type=float, metavar="T", help="Give the findings that score T or more."
)
finds = _all(top("3 if there is no --threshold"), _threshold, fail_if_found, title)
scores = _all(top("this turns scores into findings"), _threshold, fail_if_found, title)


def window(default: str | None = "auto") -> Decorator:
    return click.option(
        "-w",
        "--window",
        type=CountOr(1, limits.WINDOW, "auto"),
        default=default,
        help="Samples in a window. The default, auto, goes by the dominant period.",
        show_default=False,
    )


def flat(default: float | None = 0.01) -> Decorator:
    return click.option(
        "--flat",
        type=click.FloatRange(0),
        default=default,
        metavar="SHARE",
        show_default=False,
        help="A window is flat up to this share of the usual deviation; 0.01 by default.",
    )


def reduce(default: str) -> Decorator:
    return click.option(
        "--reduce",
        type=one_of(Reduction),
        help=f"Keep one token for a run of equal, or nearly equal, words. Default: {default}.",
    )


def reference(purpose: str, required: bool = False) -> Decorator:
    return click.option(
        "-r",
        "--reference",
        type=FILE,
        multiple=True,
        callback=once,
        metavar="FILE",
        required=required,
        help=purpose,
    )


expectations = _all(
    click.option(
        "--direction",
        type=one_of(Direction),
        default="both",
        help="Report only rises, or only drops.",
    ),
    click.option(
        "--timezone", metavar="ZONE", help="Whose days and weekends it follows, like Europe/Berlin."
    ),
    click.option(
        "--period",
        metavar="N|DURATION|none",
        help="The one cycle that it follows, in samples or like 6h. By default it is found.",
    ),
    click.option("--counter", is_flag=True, help="It is a running total: judge its increases."),
    click.option(
        "--ignore",
        type=FILE,
        metavar="FILE",
        help="Stretches that are neither reported nor learnt from: a table of start and end, as "
        "rows or times. The end is not part of a stretch.",
    ),
)
distances = _all(
    flat(),
    click.option("--raw", is_flag=True, help="Compare values as they are, without normalizing."),
    click.option("--stats", is_flag=True, help="Print the number of distance calls on stderr."),
)
occurrences = click.option(
    "--occurrences", is_flag=True, help="Write a row for each place where a pattern occurs."
)
