from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SYMBOLS)
@options.reduce("exact if the windows overlap, and none otherwise")
def repair(job: Job, **settings: Any) -> None:
    """Build a grammar of what repeats in symbols, with Re-Pair.

    A grammar is a set of rules, each of which stands for a run of tokens that occurs more than
    once. Re-Pair turns the most frequent pair of adjacent symbols into a rule, and goes on until no
    pair repeats. The output has the same columns as that of sequitur, and rra, density, rules and
    prune read it.

    \b
    Examples:
      surprise discretize -w 120 ecg.csv | surprise repair | surprise density --top 3
      surprise repair --tokens lines events.log -o grammar.parquet
    """
    job.run(stages.repair, **settings)
