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
    help="Save what has been learnt in this file, and continue from it in the next run.",
)
@options.reference(
    "Start each new series from the normal data in this file, so that it need not learn first."
)
@options.expectations
@click.option(
    "--threshold",
    type=float,
    default=ALARM_LEVEL,
    metavar="T",
    help="Raise an alarm when a score is T or more.",
)
@click.option("--scores", is_flag=True, help="Write the score of every new row, instead of alarms.")
@options.fail_if_found
@options.title
@options.log
def watch(job: Job, ignore: Path | None, **settings: Any) -> None:
    """Raise alarms on a live stream, as each row arrives.

    The command judges each row only by the rows before it, and writes an alarm as soon as it finds
    one. Each incident gives one alarm: "row" is the row that raised it, and "start" is the row
    where the incident began. There are no alarms at first, while it learns what is normal. A line
    that cannot be read is skipped with a warning.

    With --state, the next run continues where this one ended, and skips the rows whose times it has
    already seen. A cron job can therefore give it the same growing file each time. If the rows have
    no times, all of them count as new.

    The input can be numbers or tokens. Tokens come from "surprise templates", from a table with a
    column "symbol", or from plain text with --tokens. For tokens, the alarm's "word" says what was
    new, rare, too frequent, silent, missing or out of order.

    Several files are read one after another as one stream, so give rotated files oldest first.
    Memory use does not grow with the number of rows. It is about 47 KB for each column of each
    series, and up to 450 KB for each series of tokens.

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
