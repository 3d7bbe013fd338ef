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
    help="Set the number of tokens in a word.",
)
@click.option(
    "--min-count",
    type=click.IntRange(1),
    default=1,
    metavar="N",
    help="Leave out the words that occur fewer than N times.",
)
@click.option(
    "--find",
    metavar="WORD",
    help="Count only this word, and list where it starts. If symbols are longer than one "
    "character, put spaces between them.",
)
@options.occurrences
@options.top("By default, all are listed.")
@options.title
def words(job: Job, **settings: Any) -> None:
    """List the most frequent words in a tree, or look one word up.

    The input is a tree from build-tree. A word is a run of consecutive tokens, such as six letters
    of DNA or two lines of a log. "pattern" holds the word, and "observed" is how often it occurs.

    \b
    Examples:
      surprise build-tree promoters.fasta | surprise words --length 6 --top 1
      surprise build-tree --tokens lines events.log | surprise words --find "denied denied"
    """
    job.run(stages.words, **settings)
