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
    help="Read this column, given by its name or by its number from 1. Repeat the option "
    "to read several columns, each as a series of its own.",
)
jointly = _input(
    "--jointly",
    is_flag=True,
    help="Treat several columns as one series with several values in each row, instead of "
    "as separate series.",
)
tokens = _input(
    "--tokens",
    type=one_of(Unit),
    help="Read the input as plain text, in which each line, each word or each character is "
    "one token.",
)
_text = _all(
    _input(
        "--encoding",
        metavar="NAME",
        help="Read the text in this encoding, such as cp1251 or shift_jis.",
    ),
    _input(
        "--dates",
        type=one_of(DateOrder),
        help="Say whether the day or the month comes first in dates like 01/02/2024.",
    ),
)
_table = _all(
    _input("--time", metavar="COLUMN", help="Read the time stamps from this column."),
    _input(
        "--by",
        metavar="COLUMN",
        help="Split the table into one series for each value in this column, such as each host.",
    ),
    _input(
        "--delimiter",
        type=delimiter,
        metavar="CHAR",
        help='Split lines into cells at this character, or at "tab" or "space". By default it '
        "is detected.",
    ),
    _input(
        "--decimal",
        type=one_of(DecimalMark),
        help="Read numbers with this decimal mark. By default it is detected.",
    ),
    _input(
        "--header/--no-header",
        default=None,
        help="Say whether the table starts with a line of column names. By default this is "
        "detected.",
    ),
    _text,
    _input(
        "--sheet",
        metavar="NAME",
        help="Read this sheet of an Excel workbook, instead of the first.",
    ),
)
max_gap = _input(
    "--max-gap",
    type=duration,
    metavar="DURATION",
    help="Break the series wherever two rows are more than this far apart in time, such as "
    "90s, 15m, 2h or 3d. No window or finding spans a break.",
)
position = _all(
    _input("--lat", metavar="COLUMN", help="Read the latitudes from this column."),
    _input("--lon", metavar="COLUMN", help="Read the longitudes from this column."),
)
fill = _all(
    _input(
        "--fill",
        type=one_of(Fill),
        help="Fill short runs of missing values by drawing a straight line across them.",
    ),
    _input(
        "--fill-limit",
        type=click.IntRange(1),
        default=Layout.fill_limit,
        metavar="N",
        help="With --fill, fill only runs of up to N missing values.",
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


def _to(*formats: str, note: str = "") -> Decorator:
    choice = click.Choice([*formats, "html"])
    return _under(
        "Output",
        "--to",
        type=choice,
        help=f"Write this format, whatever the name of the output is.{note}",
    )


output = _all(
    _target(
        "Write to this file instead of standard output. Its extension picks the format: "
        ".html for a report to open in a browser, or .csv, .jsonl, .parquet or .xlsx. Add "
        ".gz, .zst, .bz2 or .xz to compress CSV or JSON Lines. The file is never left "
        "half written."
    ),
    _to(*get_args(Format), note=' "excel" is CSV that is made to be opened in Excel.'),
)
picture = _all(
    _target(
        "Write to this file instead of standard output. Its extension picks the format: "
        ".html for a report to open in a browser, .png or .svg for a picture, or .txt for "
        "a chart in text."
    ),
    _to(),
)
title = _under("Output", "--title", metavar="TEXT", help="Give the HTML report this heading.")
log = _under(
    "Output",
    "--log",
    type=FILE,
    metavar="FILE",
    help="In the HTML report, show the lines of this raw log instead of their templates.",
)
stream = _all(
    _target(
        "Write to this .csv or .jsonl file as rows arrive. With --state, append to it. A "
        "name that ends in .html gives a report of one whole input file instead."
    ),
    _to(*get_args(StreamFormat)),
)
_working = _all(
    _under(
        "Running",
        "-j",
        "--jobs",
        type=click.IntRange(1, 1024),
        metavar="N",
        help="Use up to N processor cores. By default, all are used.",
    ),
    _under(
        "Running",
        "--scheduler",
        metavar="ADDRESS",
        help="Run on the Dask cluster whose scheduler has this address.",
    ),
)
_talking = _all(
    _under("Running", "-q", "--quiet", is_flag=True, help="Hide warnings and the progress bar."),
    _under(
        "Running",
        "-v",
        "--verbose",
        is_flag=True,
        help="Also print what was chosen automatically, such as columns and settings.",
    ),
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
    return _as_job(None, _text, output, _working, _talking)


def _as_job(kind: Kind | None, *shared: Decorator) -> Decorator:
    def decorate(callback: Callback) -> Callback:
        @wraps(callback)
        def with_job(files: tuple[str, ...], verbose: bool, **given: Any) -> None:
            def pop(shape: Any) -> dict[str, Any]:
                return {f.name: given.pop(f.name) for f in fields(shape) if f.name in given}

            given["base_units"] = len(files) > 1 or bool(given.get("reference"))
            given["writes_a_report"] = given["keeps_name"] = _asks_for_a_report(given)
            given["to"] = None if given["writes_a_report"] else given["to"]
            job = Job(kind=kind, files=files or ("-",), layout=Layout(**pop(Layout)), **pop(Job))
            sources = [
                *job.files,
                *(str(path) for path in (*given.values(), job.log) if isinstance(path, Path)),
            ]
            require(
                sources.count("-") < 2,
                "standard input (-) is used for two inputs, but can be read only once. "
                "Name a file for one of them.",
            )
            require(
                len(set(files)) == len(files), "the same file is given twice. Name each file once."
            )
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
        help=f"List the top N results of each series. {default}",
    )


fail_if_found = click.option(
    "--fail-if-found",
    is_flag=True,
    help="Exit with status 3 if anything is found. With -q, also print nothing when "
    "nothing is found, which suits cron.",
)
_threshold = click.option(
    "--threshold", type=float, metavar="T", help="List the findings that score T or more."
)
finds = _all(
    top("The default is 3, unless you give --threshold."), _threshold, fail_if_found, title
)
scores = _all(
    top("With this or --threshold, the output is findings instead of scores."),
    _threshold,
    fail_if_found,
    title,
)


def window(default: str | None = "auto") -> Decorator:
    return click.option(
        "-w",
        "--window",
        type=CountOr(1, limits.WINDOW, "auto"),
        default=default,
        help='Set the number of samples in a window. The default, "auto", chooses it from the '
        "strongest cycle in the series.",
        show_default=False,
    )


def flat(default: float | None = 0.01) -> Decorator:
    return click.option(
        "--flat",
        type=click.FloatRange(0),
        default=default,
        metavar="SHARE",
        show_default=False,
        help="Treat a window as flat, so that its noise is not taken for a shape, if its "
        "standard deviation is at most this share of the usual one. The default is 0.01.",
    )


def reduce(default: str) -> Decorator:
    return click.option(
        "--reduce",
        type=one_of(Reduction),
        help='Merge a run of repeated symbols into one token: "exact" merges equal symbols, '
        f'and "mindist" also SAX words that are nearly equal. The default is {default}.',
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
        help='Report only rises ("up"), only drops ("down"), or both.',
    ),
    click.option(
        "--timezone",
        metavar="ZONE",
        help="Follow the days, weekends and summer time of this time zone, such as Europe/Berlin.",
    ),
    click.option(
        "--period",
        metavar="N|DURATION|none",
        help="Expect one cycle of this length, given in samples or as a duration such as 6h. "
        'Use "none" if there is no cycle. By default, cycles are detected.',
    ),
    click.option(
        "--counter",
        is_flag=True,
        help="Treat the values as a running total, and judge how much it increases at each step.",
    ),
    click.option(
        "--ignore",
        type=FILE,
        metavar="FILE",
        help="Neither report nor learn from the stretches in this table, such as maintenance. "
        'It needs the columns "start" and "end", which hold row numbers or times. The end '
        "itself is not ignored.",
    ),
)
distances = _all(
    flat(),
    click.option(
        "--raw",
        is_flag=True,
        help="Compare the values as they are, so that level and amplitude count as well as shape.",
    ),
    click.option(
        "--stats", is_flag=True, help="Print on standard error how many distances were computed."
    ),
)
occurrences = click.option(
    "--occurrences",
    is_flag=True,
    help="Write a row for each place where a pattern occurs, instead of one for each pattern.",
)
