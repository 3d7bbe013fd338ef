from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SYMBOLS)
@options.reduce("exact where windows overlap, else none")
def sequitur(job: Job, **settings: Any) -> None:
    """Induce a grammar from symbols.

    Whatever repeats becomes a rule. The column "rules" lists the rules that begin at each token.

    \b
    Examples:
      surprise discretize -w 120 ecg.csv | surprise sequitur -o grammar.parquet
      surprise sequitur --tokens lines events.log
    """
    job.run(stages.sequitur, **settings)
