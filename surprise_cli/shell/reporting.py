"""A job whose output is an HTML report."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa

from surprise_cli import report, stages, tables
from surprise_cli.errors import DataError, require
from surprise_cli.plot.html import building
from surprise_cli.plot.html.sections import PageOptions
from surprise_cli.shell import running
from surprise_cli.shell.request import Request
from surprise_cli.shell.tasks import Outcome, Task
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import series
from surprise_cli.tables.output import targets


class _Minutes(report.Relay):
    """Passes all on, and keeps it, since a reader of the page should know of errors too."""

    def __init__(self) -> None:
        super().__init__()
        self.reports: list[tuple[report.Level, str]] = []

    def hear(self, level: report.Level, message: str) -> None:
        self.reports.append((level, message))
        super().hear(level, message)


def run(
    job: Request, stage: Callable[..., pa.Table], settings: dict[str, Any], tasks: Iterable[Task]
) -> None:
    """As `running.run`. It holds on to the input, which the page shows beside the results."""
    inputs: list[pa.Table] = []
    minutes, log = _Minutes(), None
    if settings.get("reference") is None and _is_a_raw_log(job):
        job = replace(job, log=Path(job.files[0]))
        log, task = _log_and_templates(job)
        tasks = [task]

    def remembered() -> Iterator[Task]:
        for task in tasks:
            inputs.extend([] if task.series is None else [task.series])
            yield task

    def deliver(job: Request, results: Iterable[pa.Table]) -> None:
        with targets.opened(job.output) as stream:
            _refuse_a_terminal(stream)
            result = series.join(list(results))
            options = _page_options(job, inputs, minutes.reports, log)
            report.progress("drawing", None)
            stream.write(building.of_a_stage(stage, settings, inputs, result, options).encode())

    with report.heard_by(minutes):
        running.run(job, partial(stage, **settings), remembered(), deliver)


def draw(
    job: Request,
    table: pa.Table,
    findings: pa.Table | None,
    source: str,
    reports: list[tuple[report.Level, str]],
    stream: BinaryIO,
) -> None:
    """Write the report of `plot`."""
    _refuse_a_terminal(stream)
    options = _page_options(job, [table], reports)
    stream.write(building.of_tables(table, findings, source, options).encode())


def _is_a_raw_log(job: Request) -> bool:
    """Whether the one input is named like a log, and cannot be read as a table."""
    file, layout = job.files[0], job.layout
    if job.files[1:] or layout.columns or layout.by or not layout.or_tokens:
        return False
    if not (running.may_be_a_raw_log(job, file) and Path(file).is_file()):
        return False
    try:
        with report.heard_by(report.Silence()):
            job.read(file)
    except DataError:
        return True
    return False


def _log_and_templates(job: Request) -> tuple[pa.Table, Task]:
    file, read = job.files[0], Outcome()
    with report.heard_by(read):
        log = tables.read_log(file, job.layout.encoding)
        with report.about(file):
            report.warn(
                "it is not a table, so it is read as a raw log, as templates would read it."
            )
            tokens = stages.templates(log, dates=job.layout.dates)
    return log, Task(tokens, file, reports=read.reports)


def _refuse_a_terminal(stream: BinaryIO) -> None:
    require(not stream.isatty(), "a report is not for a terminal. Use -o FILE.html.")


def _page_options(
    job: Request,
    inputs: list[pa.Table],
    reports: list[tuple[report.Level, str]],
    log: pa.Table | None = None,
) -> PageOptions:
    """What the options, the input and the messages say of the page. `log` may be read already."""
    if log is None and job.log is not None:
        with report.heard_by(report.Silence()):  # `templates` has warned of this file already.
            log = tables.read_log(str(job.log), job.layout.encoding)
    lines = None if log is None else columns.whole(log["text"])
    files = [Path(name).name for name in job.files if name != "-" and not name.startswith("/dev/")]
    names = [job.log.name] if job.log else files
    title = job.title or (", ".join(names) if len(names) < 4 else f"{len(names):,} files")
    errors, warnings = (
        [message for level, message in reports if level == wanted]
        for wanted in ("error", "warning")
    )
    if len(job.files) == 1:  # The page is passed on, and has no need to tell where the file lies.
        errors, warnings = (
            [message.replace(job.files[0], Path(job.files[0]).name) for message in messages]
            for messages in (errors, warnings)
        )
    return PageOptions(title, series.value_name(inputs), job.layout.dates, lines, errors, warnings)
