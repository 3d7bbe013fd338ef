from typing import Any

import click

from surprise_cli.choices import WordScore
from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SYMBOLS)
@options.reference("The symbols or the tree of normal data.", required=True)
@click.option(
    "-l",
    "--length",
    type=options.CountOr(1, None, "auto", "all"),
    default="auto",
    help="Tokens in a word. With all, each token gets its most surprising word of any length.",
)
@click.option(
    "--score",
    type=options.one_of(WordScore),
    default="z",
    help="How the two counts are compared. log-ratio suits a short novelty.",
)
@click.option(
    "--block",
    type=click.IntRange(1),
    metavar="N",
    help="Count words within each N samples, and find blocks whose mix is wrong.",
)
@options.scores
@options.log
def tarzan(job: Job, **settings: Any) -> None:
    """Score words by how far their count is from normal.

    "observed" is how often a word occurs, and "expected" how often the reference predicts.
    "deviation" compares the two, and "score" is its size.

    \b
    Examples:
      surprise discretize --like normal.parquet today.csv | surprise tarzan -r normal.parquet
      surprise tarzan --tokens lines -r normal.log events.log --top 1
    """
    job.run(stages.tarzan, **settings)
