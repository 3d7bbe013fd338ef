"""A job's way from files, through series and a stage, to its output."""

import os
import re
import shlex
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

import click
import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import THIS_COMMAND, DataError, require
from surprise_cli.repeats import said_once
from surprise_cli.shell import workers
from surprise_cli.shell.request import Request
from surprise_cli.shell.tasks import BATCH_SERIES, Outcome, Task
from surprise_cli.tables.content import sources
from surprise_cli.tables.kinds import Kind, holds_only_tokens, kind_of, series
from surprise_cli.tables.kinds.batch import Batch
from surprise_cli.tables.output import targets, writing

FAILED, FOUND = 1, 3


def run(
    job: Request,
    stage: Callable[[pa.Table], pa.Table],
    tasks: Iterable[Task],
    write: Callable[[Request, Iterable[pa.Table]], None] | None = None,
) -> None:
    """Write the results of all series that succeed, and exit with the status that is due."""
    failures, findings = 0, 0

    def results() -> Iterator[pa.Table]:
        nonlocal failures, findings
        succeeded = False
        for outcome in workers.outcomes(stage, tasks, job.scheduler):
            for level, message in outcome.reports:
                report.say(level, message)
                failures += level == "error"
            if outcome.table is None:
                failures += 1
                continue
            require(
                not job.fail_if_found or kind_of(outcome.table.column_names) is not Kind.SCORES,
                "--fail-if-found needs findings, but the output is scores. Add --threshold.",
            )
            succeeded = True
            findings += len(outcome.table)
            yield outcome.table
        if not succeeded:
            raise click.exceptions.Exit(FAILED)

    with said_once():
        (write or deliver)(job, results())
    if failures or (findings and job.fail_if_found):
        raise click.exceptions.Exit(FAILED if failures else FOUND)


def each_series(job: Request, stage: Callable[..., pa.Table]) -> Iterator[Task]:
    """The series of one file after another, as many to a task as suit the stage.

    A file that cannot be read is a task that failed.
    """
    for done, file in enumerate(job.files):
        read, rows = _read(job, file), 0
        if read.table is None:
            yield Task(None, "", reports=read.reports)
            continue
        place = "" if len(job.files) > 1 else sources.name_of(file)
        whole = Batch.of(read.table)
        own = (
            getattr(stage, "of_tokens", stage)
            if holds_only_tokens(read.table.column_names)
            else stage
        )
        for batch in whole.in_parts(getattr(own, "series_at_once", BATCH_SERIES)):
            alone = len(job.files) == 1 and len(whole) == 1
            share = None if alone else (done + rows / len(read.table)) / len(job.files)
            yield Task(batch.table, place, share, [] if rows else read.reports, len(batch))
            rows += len(batch.table)


def all_series(job: Request) -> Iterator[Task]:
    """A task for each file that cannot be read, and last, one for the series of all the others."""
    tables, reports = [], []
    for file in job.files:
        read = _read(job, file)
        if read.table is None:
            yield Task(None, "", reports=read.reports)
        else:
            if job.files[1:] and not len(read.table):
                read.hear(
                    "warning",
                    f"{file} has no rows. In evaluate, only the labels that name this file "
                    "count as missed.",
                )
            tables.append(read.table)
            reports += read.reports
    if len({kind_of(table.column_names) for table in tables}) > 1:
        raise DataError(
            "the files hold different kinds of table, which cannot be combined. Run the "
            "command on each kind separately."
        )
    if tables:
        place = "" if job.files[1:] else sources.name_of(job.files[0])
        yield Task(series.join(tables), place, reports=reports)


def _read(job: Request, file: str) -> Outcome:
    """One of the job's files. If there are several, its series are named after it."""
    require(file != "-" or not os.isatty(0), "there is no input. Name a file, or pipe one in.")
    if len(job.files) == 1 and file != "-":
        report.progress("reading", None)
    read = Outcome()
    try:
        with report.heard_by(read):
            table = job.read(file)
            if "start" in table.column_names and (job.layout.max_gap or job.layout.fill):
                report.warn(
                    "--max-gap and --fill have no effect here. "
                    "Give them to the first command of the pipeline."
                )
        read.table = series.nested(table, sources.name_of(file)) if len(job.files) > 1 else table
    except DataError as error:
        read.hear("error", str(error) + _advice_for_a_log(job, file, error))
    return read


def may_be_a_raw_log(job: Request, file: str) -> bool:
    """Whether a file is named like a log, and the job could take the log's templates."""
    takes_tokens = job.kind is Kind.SYMBOLS or job.layout.or_tokens
    is_a_log = re.search(r"(\.log|syslog|messages)(\.\w+){0,2}$", file) and os.access(file, os.R_OK)
    return bool(takes_tokens and is_a_log and not job.layout.tokens)


def _advice_for_a_log(job: Request, file: str, error: DataError) -> str:
    if not may_be_a_raw_log(job, file) or THIS_COMMAND in error.complaint:
        return ""
    return f" If it is a raw log, try:\n  surprise templates {shlex.quote(file)} | {THIS_COMMAND}"


def deliver(job: Request, tables: Iterable[pa.Table]) -> None:
    """Write tables as one. The output is opened first, so that a bad path fails before the work."""
    to = writing.format_of(job.output, job.to)
    writing.warn_if_named_html(job.output, job.to, "For a report, end the name in .html.")
    with targets.opened(job.output) as stream:
        if stream.isatty():
            from surprise_cli.shell import terminal

            require(
                to != "parquet",
                "Parquet is binary, and cannot be shown in a terminal. Use -o FILE, or a pipe.",
            )
            require(
                to != "xlsx",
                "a workbook is binary, and cannot be shown in a terminal. Use -o FILE.xlsx.",
            )
            tables = _unless_silent(job, tables)
            terminal.show(tables, stream, job.to)
        else:
            tables = _unless_silent(job, tables) if job.output == "-" else tables
            writing.pour(tables, stream, to, writing.codec_of(job.output))


def _unless_silent(job: Request, tables: Iterable[pa.Table]) -> Iterable[pa.Table]:
    """Cron mails whatever is printed, so a quiet alarm that finds nothing omits even the header."""
    if not (job.quiet and job.fail_if_found):
        return tables
    filled = (table for table in tables if len(table))
    first = next(filled, None)
    return [] if first is None else chain([first], filled)
