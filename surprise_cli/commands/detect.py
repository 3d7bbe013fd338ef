from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SERIES)
@options.reference("Normal data, which shows what not to report.")
@click.option(
    "--reference-until", metavar="ROW|TIME", help="Take the series up to here as the reference."
)
@click.option("--scores", is_flag=True, help="Write a score for each sample, and no findings.")
@options.finds
def detect(job: Job, **settings: Any) -> None:
    """Find what is odd in a series, with no settings.

    It looks at shape, level, amplitude, noise, flatness and spikes, at scales from 1 to 1024
    samples and the period. "reason" says which was clearest. A score of 1 or more is an alarm.

    \b
    Examples:
      surprise detect load.csv
      surprise detect -r normal.csv today.csv --threshold 1 --fail-if-found
    """
    job.run(stages.detect, dates=job.layout.dates, **settings)
