from typing import Any

import click

from surprise_cli.choices import Neighbors
from surprise_cli.errors import require
from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.GRAMMAR)
@click.option(
    "--neighbors",
    type=options.one_of(Neighbors),
    default="all",
    help="Look for a match at every offset, or only where a candidate starts.",
)
@click.option("--scores", is_flag=True, help="Write each sample's score, and no findings.")
@options.distances
@options.finds
def rra(job: Job, **settings: Any) -> None:
    """Find discords of any length, guided by a grammar.

    The candidates are the rule occurrences and the stretches between them. "score" is the distance
    to a candidate's nearest match, divided by its length.

    With --scores, a sample has the best score of the candidates that cover it, and "distance" is
    given in the rows where candidates start. The time grows with the square of the rows.

    \b
    Examples:
      surprise discretize -w 120 ecg.csv | surprise sequitur | surprise rra --top 3
      surprise discretize -w 120 ecg.csv | surprise sequitur | surprise rra --scores | surprise plot
    """
    require(
        not (settings["scores"] and job.fail_if_found),
        "--fail-if-found needs findings. Give --threshold in place of --scores.",
    )
    job.run(stages.rra, **settings)
