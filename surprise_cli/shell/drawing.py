"""A job's way from files to a picture."""

import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import click

from surprise_cli import limits, plot, report
from surprise_cli.errors import require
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
        f"plot writes .html, .png, .svg or .txt, and not {ending}.",
    )
    require(job.scheduler is None, "plot draws here, and takes no --scheduler.")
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
                is_rich = stream.isatty() and os.environ.get("TERM", "dumb") != "dumb"
                text = plot.as_text(
                    last.series,
                    found,
                    width=width
                    or min(max(30, shutil.get_terminal_size().columns), limits.CHART_WIDTH),
                    height=height,
                    source=source,
                    every_column=are_picked,
                    ascii=ascii or not (is_rich and _has_unicode()),
                    color=is_rich and not os.environ.get("NO_COLOR"),
                )
                report.progress_ends()
                stream.write(text.encode())
    if failed:
        raise click.exceptions.Exit(running.FAILED)


def _has_unicode() -> bool:
    """Python takes the C locale for UTF-8, which the terminal behind it may not."""
    return sys.stdout.encoding.lower() == "utf-8" and not sys.flags.utf8_mode
