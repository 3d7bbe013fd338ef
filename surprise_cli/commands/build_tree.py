from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SYMBOLS)
@options.reduce("none")
def build_tree(job: Job, **settings: Any) -> None:
    """Build the suffix tree of symbols, to store and to ask.

    The tree is two more columns, "rank" and "lcp". words, tarzan and coreset read it.

    \b
    Examples:
      surprise discretize --method mean -w 16 normal.csv | surprise build-tree -o normal.parquet
      surprise build-tree --tokens lines normal.log -o events.parquet
    """
    job.run(stages.build_tree, **settings)
