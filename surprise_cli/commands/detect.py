from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SERIES, options.jointly, options.tokens)
@options.reference(
    "Learn what is normal from this file. Behavior that also occurs in it is not reported."
)
@click.option(
    "--reference-until",
    metavar="ROW|TIME",
    help="Use the series up to this row or time as the reference, and judge the rest.",
)
@options.expectations
@click.option(
    "--scores",
    is_flag=True,
    help="Write the score and the expected band of every sample, instead of findings.",
)
@options.finds
@options.log
def detect(job: Job, ignore: Path | None, **settings: Any) -> None:
    """Find anomalies in metrics or in a log, with no settings.

    The command learns what value to expect of each sample from the recent level, the time of day
    and the day of the week. It reports the stretches that leave the band of usual values. It also
    looks for unusual shapes, amplitudes, noise and flat stretches, from 1 to 1024 samples long.

    A table with several columns of numbers is judged as a whole, like the sensors of one machine.
    The output's "columns" names the columns that are responsible for each finding.

    The input can also be tokens, such as a log that has been through "surprise templates". The
    command then finds new messages, bursts, silences, and steps that are missing or out of order.
    The output's "word" holds their text.

    A finding with a score of 1 or more is an alarm. A terminal or an HTML report shows every alarm.
    A pipe or any other file gets the three highest findings, so a script should ask for all alarms
    with --threshold 1.

    \b
    Examples:
      surprise detect load.csv
      surprise detect load.csv -o report.html
      surprise detect load.csv --direction down --threshold 1
      surprise detect pump.csv
      surprise templates app.log | surprise detect
      surprise detect -r normal.csv today.csv --threshold 1 --fail-if-found
    """
    jointly = job.layout.jointly or not job.layout.columns
    job = replace(job, layout=replace(job.layout, jointly=jointly, or_tokens=True))
    job.run(
        stages.detect,
        dates=job.layout.dates,
        ignore=ignore and job.read_aside(ignore, Kind.STRETCHES),
        every_alarm=job.is_for_a_person and settings["top"] is None,
        **settings,
    )
