from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SYMBOLS)
@options.reduce("exact if the windows overlap, and none otherwise")
def sequitur(job: Job, **settings: Any) -> None:
    """Build a grammar of what repeats in symbols, with Sequitur.

    A grammar is a set of rules, each of which stands for a run of tokens that occurs more than
    once. Sequitur makes the rules in one pass from left to right. The output is the table of
    symbols with one more column, "rules", which lists the rules that begin at each token. The
    commands rra, density, rules and prune read it.

    \b
    Examples:
      surprise discretize -w 120 ecg.csv | surprise sequitur -o grammar.parquet
      surprise sequitur --tokens lines events.log
    """
    job.run(stages.sequitur, **settings)
