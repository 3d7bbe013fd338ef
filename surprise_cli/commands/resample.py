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
    help="Set the length of a step, such as 30s, 5m, 2h, 1d, 1w or 1mo. By default, a "
    "round length is chosen to suit the data.",
)
@click.option(
    "--how",
    type=options.one_of(How),
    help='Choose how the readings in a step become one value. "rate" is a counter\'s '
    "increase per second, and allows for resets. The default is mean, or count if "
    "there are no numbers.",
)
@click.option(
    "--timezone",
    metavar="ZONE",
    help="Start days and weeks at midnight in this time zone, such as Europe/Berlin.",
)
@click.option(
    "--partial",
    type=options.one_of(Partial),
    default="keep",
    help="Keep or drop a first or last step that the data covers only in part.",
)
@click.option(
    "--same-span",
    is_flag=True,
    help="Make every series run from the first step of the whole input to its last.",
)
def resample(job: Job, **settings: Any) -> None:
    """Turn uneven readings or events into a series with even steps.

    The rows may come in any order. If the table has no numbers, like a list of times or a log that
    has been through templates, its rows are events and are counted. Several columns of numbers are
    resampled separately. The input and the result are held in memory.

    In the output, "time" is the start of each step, and weeks begin on Monday. A step without
    readings is 0 with --how count or sum, repeats the last value with --how last, and is a missing
    value otherwise.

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
