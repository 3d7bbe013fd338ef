from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.TRACK)
@click.option("--order", type=int, default=8, metavar="N", help="Use a grid of 2^N by 2^N cells.")
def hilbert(job: Job, **settings: Any) -> None:
    """Turn a GPS track, in CSV or GPX, into a series.

    A Hilbert curve runs through a grid over the track, and each position becomes the number of its
    cell. Places that are close mostly get numbers that are close.

    \b
    Example:
      surprise hilbert track.csv | surprise discretize -w 50 | surprise sequitur | surprise rra
    """
    job.run(stages.hilbert, **settings)
