from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options
from surprise_cli.tables.kinds import ALARM_LEVEL


@click.command(cls=Command)
@options.follows(Kind.SERIES)
@click.option(
    "--state",
    type=click.Path(readable=False),
    metavar="FILE",
    help="Keep all that is learnt in this file, and go on from it in the next run.",
)
@options.reference("Normal data, from which a new series starts, so that it need not learn first.")
@options.expectations
@click.option(
    "--threshold",
    type=float,
    default=ALARM_LEVEL,
    metavar="T",
    help="Raise an alarm at a score of T or more.",
)
@click.option("--scores", is_flag=True, help="Write each new row's score, and no alarms.")
@options.fail_if_found
@options.title
@options.log
def watch(job: Job, ignore: Path | None, **settings: Any) -> None:
    """Judge each row as it arrives, and raise alarms.

    It judges a row only by those before it, and writes an alarm as soon as it knows. One incident
    is one alarm: "row" is the row that raised it, and "start" is where the incident began. It is
    silent while it learns. A bad line gets a warning, and is skipped.

    With --state, the next run goes on where this one ended, and skips the rows whose times it has
    seen. So cron can hand it the same growing file. Without times, all rows are new.

    It takes numbers or tokens. Tokens come from "surprise templates", from a table with a column
    "symbol", or from plain text with --tokens. An alarm on them says in "word" what was new, rare,
    too frequent, silent, missing or out of order.

    Several files are read in turn as one stream, so give rotated files oldest first. Memory does
    not grow with the rows: it takes about 47 KB for each column of each series, and
    up to 450 KB for each series of tokens.

    \b
    Examples:
      surprise watch load.csv
      cat pump.csv | surprise watch --to jsonl
      surprise watch -r normal.csv today.csv --direction down
      surprise watch --state load.state --fail-if-found load.csv
      surprise watch --tokens lines -r normal.log events.log
    """
    if not job.layout.columns:
        job = replace(job, layout=replace(job.layout, jointly=True))
    job.watch(ignore=ignore and job.read_aside(ignore, Kind.STRETCHES), **settings)
