from dataclasses import replace
from typing import Any

import click

from surprise_cli.errors import require
from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(None, options.column, options.tokens, options.fill, options.max_gap)
@options.reference("Normal series. Without it, each series is compared with the others.")
@click.option("--scores", is_flag=True, help="List every series, however low its score.")
@click.option(
    "--top",
    type=click.IntRange(1),
    metavar="N",
    help="Give the N oddest series; 3 if there is no --threshold.",
)
@click.option("--threshold", type=float, metavar="T", help="Give the series that score T or more.")
@options.fail_if_found
@options.title
@options.log
def outliers(job: Job, **settings: Any) -> None:
    """Rank many series: which is unlike the rest, and why.

    Series of tokens, such as traces or requests, are odd if they have a new step, lack one, take
    steps in another order, or repeat them more or less often. "word" names the steps.

    Series of numbers, such as hosts, are odd if they part from the course that the others share.
    Each may have its own size. They come as files, as a table with --by, or as a column each.

    "start" and "end" point at the oddest stretch of each. A score of 1 or more is an alarm. A
    terminal shows every alarm; a pipe gets the three oddest series, or all alarms with
    --threshold 1. All series are held in memory.

    \b
    Examples:
      surprise templates --key 'req-\\w+' app.log | surprise outliers
      surprise outliers hosts.csv --threshold 1 --fail-if-found
    """
    require(
        not (settings["scores"] and job.fail_if_found),
        "--fail-if-found needs findings. Give --threshold in place of --scores.",
    )
    if (job.layout.by or "").casefold() == "symbol":  # Such as shares, each with its prices.
        job = replace(job, kind=Kind.SERIES)
    job = replace(job, layout=replace(job.layout, jointly=True, or_tokens=job.kind is None))
    job.run(
        stages.outliers,
        together=True,
        dates=job.layout.dates,
        every_alarm=job.is_for_a_person and settings["top"] is None,
        **settings,
    )
