import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.GRAMMAR)
def prune(job: Job) -> None:
    """Remove the redundant rules from a grammar.

    The command keeps a small set of rules that covers the same tokens as the whole grammar. It
    repeatedly takes the rule that covers the most tokens that are not yet covered, and then drops
    the rules that later choices made redundant. The output is a grammar whose rules are renumbered.

    \b
    Example:
      surprise discretize -w 120 ecg.csv | surprise repair | surprise prune | surprise rules
    """
    job.run(stages.prune)
