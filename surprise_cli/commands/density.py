from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.GRAMMAR)
@options.scores
def density(job: Job, **settings: Any) -> None:
    """Count the grammar rules that cover each sample.

    What no rule covers never repeats. "score" is the share of the usual density that a sample
    lacks: 1 where no rule covers it, and 0 or less where as many do as usual.

    \b
    Example:
      surprise discretize -w 120 ecg.csv | surprise sequitur | surprise density --top 3
    """
    job.run(stages.density, **settings)
