from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SERIES, options.jointly)
@options.window()
@options.reference("Take matches from this normal data, and not from the series itself.")
@click.option(
    "--kth",
    type=click.IntRange(1),
    default=1,
    metavar="K",
    help="Score by the Kth nearest match; 2 finds an anomaly that occurs twice.",
)
@options.distances
@options.finds
def discords(job: Job, **settings: Any) -> None:
    """Find the windows that are farthest from their nearest match.

    The result is that of comparing every window with every other. "score" is the z-normalized
    distance, and "neighbor" is where the match starts.

    With --jointly, a window spans all columns of metrics, or those picked with -c. The distance is
    the mean of the columns' distances, and "columns" names those that add most to it. The time
    grows with the columns, and with the square of the rows.

    \b
    Examples:
      surprise discords -w 120 ecg.csv
      surprise discords -w 96 -r normal.csv today.csv --top 1
      surprise discords -w 60 --jointly pump.csv
    """
    job.run(stages.discords, **settings)
