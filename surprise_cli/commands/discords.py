from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SERIES, options.jointly)
@options.window()
@options.reference("Look for matches in this file of normal data, instead of in the series itself.")
@click.option(
    "--kth",
    type=click.IntRange(1),
    default=1,
    metavar="K",
    help="Score each window by its Kth nearest match. Use 2 to find an anomaly that occurs twice.",
)
@options.distances
@options.finds
def discords(job: Job, **settings: Any) -> None:
    """Find the windows that are least like any other window.

    A window is a stretch of consecutive samples, and a discord is a window that is far even from
    its nearest match. The search is exact: it gives the same result as comparing every pair of
    windows. "score" is the distance to the nearest match, after both windows are scaled to a mean
    of 0 and a standard deviation of 1. "neighbor" is the row where that match starts.

    With --jointly, a window spans all columns of metrics, or those picked with -c. The distance is
    then the mean over the columns, and "columns" names those that add most to it. The running time
    of that search grows with the number of columns, and with the square of the number of rows.

    \b
    Examples:
      surprise discords -w 120 ecg.csv
      surprise discords -w 96 -r normal.csv today.csv --top 1
      surprise discords -w 60 --jointly pump.csv
    """
    job.run(stages.discords, **settings)
