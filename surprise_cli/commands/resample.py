from dataclasses import replace
from typing import Any

import click

from surprise_cli.choices import How, Partial
from surprise_cli.shell import Command, Job, options, stages


@click.command(cls=Command)
@options.reads(None, options.column, options.jointly)
@click.option(
    "--every",
    metavar="DURATION",
    help="The step, such as 30s, 5m, 2h, 1d, 1w or 1mo. By default a round one is chosen.",
)
@click.option(
    "--how",
    type=options.one_of(How),
    help="What to make of a step's readings. Default: mean, or count if there are no numbers.",
)
@click.option(
    "--timezone", metavar="ZONE", help="Whose days and weeks the steps follow, like Europe/Berlin."
)
@click.option(
    "--partial",
    type=options.one_of(Partial),
    default="keep",
    help="What to do with a first or last step that the times cover only in part.",
)
@click.option(
    "--same-span",
    is_flag=True,
    help="Let every series run from the input's first step to its last.",
)
def resample(job: Job, **settings: Any) -> None:
    """Turn uneven readings, or bare events, into a series with even steps.

    Rows may come in any order. A table without numbers, such as a list of times or a log that has
    been through templates, holds events, which are counted. Several columns of numbers are
    resampled each by itself. The input and the result are held in memory.

    "time" is the start of each step. An empty step is 0 for count and sum, the last value for last,
    and otherwise a gap. rate is a counter's increase per second, and allows for resets. Weeks begin
    on Monday.

    \b
    Examples:
      surprise resample --every 1h load.csv | surprise detect
      surprise resample --every 1d --how max --timezone Europe/Berlin load.csv
      surprise templates app.log | surprise resample --every 1m --partial drop | surprise detect
    """
    layout = replace(
        job.layout,
        jointly=job.layout.jointly or not job.layout.columns,
        base_units=True,  # Its result has bare numbers, which must agree from run to run.
        readings="counted" if settings["how"] == "count" else "measured",
    )
    replace(job, layout=layout).run(stages.resample, together=True, dates=layout.dates, **settings)
