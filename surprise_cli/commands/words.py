from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.TREE)
@click.option(
    "-l",
    "--length",
    type=options.CountOr(1, None, "auto"),
    default="auto",
    help="Tokens in a word.",
)
@click.option(
    "--min-count", type=click.IntRange(1), default=1, metavar="N", help="Leave out rarer words."
)
@click.option(
    "--find",
    metavar="WORD",
    help="Count one word, and list where it starts. Put spaces between long symbols.",
)
@options.occurrences
@options.top("all by default")
def words(job: Job, **settings: Any) -> None:
    """List a tree's most frequent words, or look one up.

    \b
    Examples:
      surprise build-tree promoters.fasta | surprise words --length 6 --top 1
      surprise build-tree --tokens lines events.log | surprise words --find "denied denied"
    """
    job.run(stages.words, **settings)
