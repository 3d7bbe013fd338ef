from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.GRAMMAR)
@click.option(
    "--minimal",
    is_flag=True,
    help="Find only the bottom of each dip. Without --top or --threshold, give the lowest of all.",
)
@options.scores
def density(job: Job, **settings: Any) -> None:
    """Count the grammar rules that cover each sample.

    What no rule covers never repeats. "score" is the share of the usual density that a sample
    lacks: 1 where no rule covers it, and 0 or less where as many do as usual.

    A finding is a dip in the density, as wide as it is at half its depth. With --minimal it is an
    interval in which the density is lowest, which may be far shorter than a window.

    \b
    Examples:
      surprise discretize -w 120 ecg.csv | surprise sequitur | surprise density --top 3
      surprise discretize -w 120 ecg.csv | surprise sequitur | surprise density --minimal
    """
    job.run(stages.density, **settings)
