from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SYMBOLS)
@options.reference("Learn the background from these symbols, and not from the input.")
@click.option(
    "--order", type=int, default=3, metavar="N", help="The background's memory, in tokens."
)
@click.option(
    "--alpha", type=float, default=0.01, metavar="P", help="The chance of any false pattern."
)
@click.option("--min-length", type=int, metavar="N", help="The shortest pattern; 3 by default.")
@click.option("--max-length", type=int, default=24, metavar="N", help="The longest pattern.")
@click.option(
    "--mismatches", type=int, default=0, metavar="D", help="Let up to D tokens of a match differ."
)
@click.option("--both-strands", is_flag=True, help="In DNA, count the reverse complement too.")
@click.option(
    "--mask-repeats",
    type=int,
    metavar="N",
    help="Of a stretch of N or more tokens that recurs, count only the first copy.",
)
@click.option(
    "--all", is_flag=True, help="List every significant word, with the pattern that explains it."
)
@options.occurrences
@click.option("--top", type=click.IntRange(1), metavar="N", help="Stop after N patterns.")
@click.option(
    "--threshold", type=float, metavar="T", help="Give the patterns whose log10_p is -T or less."
)
@options.fail_if_found
@options.title
def coreset(job: Job, **settings: Any) -> None:
    """Find the few patterns that explain all that is surprising.

    A word is significant if it occurs too often for a Markov chain. A handful of real patterns
    make hundreds of overlapping words significant; this gives the handful. All series of the input
    are searched together.

    \b
    Examples:
      surprise coreset -r background.fasta promoters.fasta --mismatches 1
      surprise coreset -r background.fasta promoters.fasta --both-strands --occurrences
    """
    job.run(stages.coreset, together=True, **settings)
