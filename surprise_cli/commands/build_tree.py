from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SYMBOLS)
@options.reduce("none")
def build_tree(job: Job, **settings: Any) -> None:
    """Index symbols in a suffix tree, so that words can be counted.

    A suffix tree is an index of all the words in a sequence, where a word is a run of consecutive
    tokens. The output is the table of symbols with two more columns, "rank" and "lcp", which hold
    the tree. Save it to avoid building it again. The commands words, tarzan and coreset read it.

    \b
    Examples:
      surprise discretize --method mean -w 16 normal.csv | surprise build-tree -o normal.parquet
      surprise build-tree --tokens lines normal.log -o events.parquet
    """
    job.run(stages.build_tree, **settings)
