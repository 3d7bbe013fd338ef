import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.GRAMMAR)
def prune(job: Job) -> None:
    """Keep few rules that cover all that a grammar covers.

    The rule that covers most tokens not yet covered is taken, again and again. Then rules that
    later ones made redundant are dropped. The result is a grammar, with its rules numbered anew.

    \b
    Example:
      surprise discretize -w 120 ecg.csv | surprise repair | surprise prune | surprise rules
    """
    job.run(stages.prune)
