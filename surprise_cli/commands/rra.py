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
    help='Choose where to look for a match: "all" tries every position, and "rules" only '
    "those where a candidate starts.",
)
@click.option(
    "--scores", is_flag=True, help="Write the score of every sample, instead of findings."
)
@options.distances
@options.finds
def rra(job: Job, **settings: Any) -> None:
    """Find anomalies of any length, guided by a grammar.

    The input is a grammar from sequitur or repair. RRA (Rare Rule Anomaly) takes each occurrence of
    a rule, and each stretch between them, as a candidate. It reports the candidates that are
    farthest from their nearest match in the series. "score" is that distance, divided by the
    candidate's length.

    With --scores, each sample gets the highest score of the candidates that cover it, and
    "distance" is filled in the rows where candidates start. The running time then grows with the
    square of the number of rows.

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
