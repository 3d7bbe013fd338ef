from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.TRACK)
@click.option("--order", type=int, default=8, metavar="N", help="Use a grid of 2^N by 2^N cells.")
def hilbert(job: Job, **settings: Any) -> None:
    """Turn a GPS track, in CSV or GPX, into a series of numbers.

    The command lays a grid over the track, and numbers its cells along a Hilbert curve. Each
    position becomes the number of its cell. Places that are close together mostly get numbers that
    are close together, so the other commands can find a detour in the result.

    \b
    Example:
      surprise hilbert track.csv | surprise discretize -w 50 | surprise sequitur | surprise rra
    """
    job.run(stages.hilbert, **settings)
