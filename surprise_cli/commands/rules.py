from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.GRAMMAR)
@options.occurrences
@options.top("By default, all are listed.")
@options.title
def rules(job: Job, **settings: Any) -> None:
    """List the rules of a grammar, which are the repeating patterns.

    The input is a grammar from sequitur or repair. Each rule is a motif: a pattern of any length
    that occurs more than once. The most frequent rules come first. "pattern" holds the symbols that
    a rule stands for, "observed" is how often it occurs, and "uses" is how often the grammar refers
    to it.

    \b
    Example:
      surprise discretize -w 120 ecg.csv | surprise sequitur | surprise rules --top 5
    """
    job.run(stages.rules, **settings)
