from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SYMBOLS)
@options.reduce("exact where windows overlap, else none")
def repair(job: Job, **settings: Any) -> None:
    """Induce a grammar from symbols, by Re-Pair.

    The most frequent pair of neighbors becomes a rule, until no pair repeats. The table is like
    that of sequitur, which makes its rules in one pass from left to right instead.

    \b
    Examples:
      surprise discretize -w 120 ecg.csv | surprise repair | surprise density --top 3
      surprise repair --tokens lines events.log -o grammar.parquet
    """
    job.run(stages.repair, **settings)
