from dataclasses import replace
from typing import Any

import click

from surprise_cli.errors import require
from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(None, options.column, options.tokens, options.fill, options.max_gap)
@options.reference(
    "Compare each series with the normal series in this file, instead of with the "
    "others in the input."
)
@click.option("--scores", is_flag=True, help="List every series, however low its score is.")
@click.option(
    "--top",
    type=click.IntRange(1),
    metavar="N",
    help="List the N most unusual series. The default is 3, unless you give --threshold.",
)
@click.option("--threshold", type=float, metavar="T", help="List the series that score T or more.")
@options.fail_if_found
@options.title
@options.log
def outliers(job: Job, **settings: Any) -> None:
    """Find which of many hosts, requests or traces is unlike the rest.

    The command compares whole series with each other, ranks them, and gives a reason for each.

    A series of tokens, such as a trace or a request, stands out if it has a new step, lacks a step,
    takes steps in another order, or repeats them more or less often than the others. The output's
    "word" names those steps.

    A series of numbers, such as the load of a host, stands out if it does not rise and fall with
    the others. The series may differ in scale. Give them as several files, as one table with --by,
    or as a column each.

    "start" and "end" give the most unusual stretch of each series. A score of 1 or more is an
    alarm. A terminal or an HTML report shows every alarm. A pipe or any other file gets the three
    highest series, or all alarms with --threshold 1. All series are held in memory.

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
