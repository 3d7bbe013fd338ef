from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SERIES, options.jointly, options.tokens)
@options.reference("Normal data, which shows what not to report.")
@click.option(
    "--reference-until", metavar="ROW|TIME", help="Take the series up to here as the reference."
)
@options.expectations
@click.option(
    "--scores", is_flag=True, help="Write each sample's score and expected band, and no findings."
)
@options.finds
@options.log
def detect(job: Job, ignore: Path | None, **settings: Any) -> None:
    """Find what is odd in a series, with no settings.

    It learns what to expect of each sample, from the level, the time of day and the day of the
    week, and reports what leaves the band around that. It also looks for odd shapes, amplitudes,
    noise and flat stretches, at scales from 1 to 1024 samples.

    A table with several columns of numbers is judged as one machine, and "columns" names those
    responsible for each finding.

    In tokens, such as a log that has been through templates, it finds a message that is new, a
    burst, a silence, and a step that is missing or out of order. "word" has the text.

    A score of 1 or more is an alarm. A terminal shows every alarm; a pipe gets the best three
    findings, or all alarms with --threshold 1.

    \b
    Examples:
      surprise detect load.csv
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
