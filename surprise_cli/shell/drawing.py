"""A job's way from files to a picture."""

import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import click

from surprise_cli import limits, plot, report
from surprise_cli.errors import require
from surprise_cli.plot.characters import Pen
from surprise_cli.plot.charts import charts_of
from surprise_cli.shell import running
from surprise_cli.shell.request import Request
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.output import targets

_IMAGES = (".png", ".svg")


def draw(
    job: Request,
    findings: Path | None,
    width: int | None,
    height: int | None,
    ascii: bool,
    as_map: bool,
) -> None:
    ending = Path(job.output).suffix.lower()
    require(
        job.writes_a_report or ending in (*_IMAGES, ".txt", ""),
        f"plot cannot write a {ending} file. Give -o a name that ends in .html, .png, "
        ".svg or .txt.",
    )
    require(job.scheduler is None, "plot always runs on this machine. Leave out --scheduler.")
    are_picked = bool(job.layout.columns)
    if as_map or job.layout.lat or job.layout.lon:
        require(
            not (are_picked or job.layout.tokens),
            "a map takes neither -c nor --tokens. Pick its columns with --lat and --lon.",
        )
        job = replace(job, kind=Kind.TRACK)
    elif not are_picked:
        job = replace(job, layout=replace(job.layout, jointly=True, or_track=True))
    with targets.opened(job.output) as stream:
        report.progress("drawing", None)
        found = None if findings is None else job.read_aside(findings, Kind.FINDINGS)
        *failed, last = running.all_series(job)
        for task in (*failed, last):
            for level, message in task.reports:
                report.say(level, message)
        if last.series is None:
            raise click.exceptions.Exit(running.FAILED)
        source = job.files[0] if Path(job.files[0]).is_file() else ""
        with report.about(last.place):
            if job.writes_a_report:
                from surprise_cli.shell import reporting

                said = [one for task in (*failed, last) for one in task.reports]
                reporting.draw(job, last.series, found, source, said, stream)
            elif ending in _IMAGES:
                plot.as_image(
                    last.series,
                    found,
                    stream=stream,
                    format=ending[1:],
                    source=source,
                    every_column=are_picked,
                )
            else:
                pen = _pen(stream.isatty(), width, height, ascii)
                text = "\n".join(map(pen.draw, charts_of(last.series, found, source, are_picked)))
                report.progress_ends()
                stream.write(text.encode())
    if failed:
        raise click.exceptions.Exit(running.FAILED)


def _pen(is_terminal: bool, width: int | None, height: int | None, ascii: bool) -> Pen:
    """A file or a pipe gets strokes of ASCII, which any font aligns, and users' text in UTF-8."""
    is_rich = is_terminal and os.environ.get("TERM", "dumb") != "dumb"
    takes_unicode = not is_terminal or _has_unicode()
    pen = Pen(
        width or min(max(30, shutil.get_terminal_size().columns), limits.CHART_WIDTH),
        height,
        ascii=ascii or not (is_rich and takes_unicode),
        color=is_rich and not os.environ.get("NO_COLOR"),
        keeps_text=takes_unicode and not ascii,
    )
    if ascii or takes_unicode:
        return pen
    return replace(pen, remedy="If the terminal can show UTF-8, set LC_ALL=C.UTF-8")


def _has_unicode() -> bool:
    """Python takes the C locale for UTF-8, which the terminal behind it may not."""
    return sys.stdout.encoding.lower() == "utf-8" and not sys.flags.utf8_mode
