from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.GRAMMAR)
@click.option(
    "--neighbors",
    type=click.Choice(["all", "rules"]),
    default="all",
    help="Look for a match at every offset, or only where a candidate starts.",
)
@options.distances
@options.finds
def rra(job: Job, **settings: Any) -> None:
    """Find discords of any length, guided by a grammar.

    The candidates are the rule occurrences and the stretches between them. "score" is the distance
    to a candidate's nearest match, divided by its length.

    \b
    Example:
      surprise discretize -w 120 ecg.csv | surprise sequitur | surprise rra --top 3
    """
    job.run(stages.rra, **settings)
