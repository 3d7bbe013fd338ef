from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.GRAMMAR)
@options.occurrences
@options.top("all by default")
@options.title
def rules(job: Job, **settings: Any) -> None:
    """List a grammar's rules, which are motifs of any length.

    The most frequent come first. "pattern" is a rule's expansion, "observed" how often it occurs,
    and "uses" how often the grammar refers to it.

    \b
    Example:
      surprise discretize -w 120 ecg.csv | surprise sequitur | surprise rules --top 5
    """
    job.run(stages.rules, **settings)
