from typing import Any

import click

from surprise_cli.choices import WordScore
from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SYMBOLS)
@options.reference(
    "Compare with the normal data in this file, which holds symbols or their tree.", required=True
)
@click.option(
    "-l",
    "--length",
    type=options.CountOr(1, None, "auto", "all"),
    default="auto",
    help='Set the number of tokens in a word. With "all", each token gets its most '
    "surprising word of any length.",
)
@click.option(
    "--score",
    type=options.one_of(WordScore),
    default="z",
    help='Choose how the observed and the expected count are compared. "log-ratio" is best '
    "for one short new pattern.",
)
@click.option(
    "--block",
    type=click.IntRange(1),
    metavar="N",
    help="Count the words in each block of N samples, and find the blocks whose mix of "
    "words is unusual.",
)
@options.scores
@options.log
def tarzan(job: Job, **settings: Any) -> None:
    """Find words that are more or less frequent than in normal data.

    A word is a run of consecutive tokens. "observed" is how often a word occurs in the input, and
    "expected" is how often it should occur, going by the reference. "deviation" compares the two
    counts, and is negative if the word is too rare. "score" is its absolute value.

    By default the output has a score for each token. With --top or --threshold, it is findings
    instead.

    \b
    Examples:
      surprise discretize --like normal.parquet today.csv | surprise tarzan -r normal.parquet
      surprise tarzan --tokens lines -r normal.log events.log --top 1
    """
    job.run(stages.tarzan, **settings)
