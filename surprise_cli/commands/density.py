from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.GRAMMAR)
@click.option(
    "--minimal",
    is_flag=True,
    help="Report only the bottom of each dip. Without --top or --threshold, report the "
    "stretches with the lowest density of all.",
)
@options.scores
def density(job: Job, **settings: Any) -> None:
    """Find the stretches that few rules of a grammar cover.

    The input is a grammar from sequitur or repair, whose rules are the patterns that repeat. The
    density of a sample is the number of rule occurrences that cover it. A stretch that no rule
    covers never repeats, so a low density marks an anomaly.

    By default the output has a row for each sample. Its "score" is 1 where no rule covers the
    sample, and 0 or less where the density is at least the usual one.

    With --top or --threshold, the output is findings instead. A finding is a dip in the density,
    and its width is measured at half its depth. With --minimal it is only the bottom of the dip,
    which may be far shorter than a window.

    \b
    Examples:
      surprise discretize -w 120 ecg.csv | surprise sequitur | surprise density --top 3
      surprise discretize -w 120 ecg.csv | surprise sequitur | surprise density --minimal
    """
    job.run(stages.density, **settings)
