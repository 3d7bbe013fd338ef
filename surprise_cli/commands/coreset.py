from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SYMBOLS)
@options.reference(
    "Learn the background model from the normal symbols in this file, instead of from the input."
)
@click.option(
    "--order",
    type=int,
    default=3,
    metavar="N",
    help="Let the background model predict each token from the N tokens before it.",
)
@click.option(
    "--alpha",
    type=float,
    default=0.01,
    metavar="P",
    help="Accept a probability of P that any false pattern is reported.",
)
@click.option(
    "--min-length",
    type=int,
    metavar="N",
    help="Look for patterns of at least N tokens. The default is 3.",
)
@click.option(
    "--max-length", type=int, default=24, metavar="N", help="Look for patterns of at most N tokens."
)
@click.option(
    "--mismatches",
    type=int,
    default=0,
    metavar="D",
    help="Let an occurrence differ from its pattern in up to D tokens.",
)
@click.option(
    "--both-strands",
    is_flag=True,
    help="In DNA, also count the reverse complement of each pattern.",
)
@click.option(
    "--mask-repeats",
    type=int,
    metavar="N",
    help="If a stretch of N or more tokens occurs several times, count only its first copy.",
)
@click.option(
    "--all",
    is_flag=True,
    help="List every significant word, together with the pattern that explains it.",
)
@options.occurrences
@click.option("--top", type=click.IntRange(1), metavar="N", help="Stop after N patterns.")
@click.option(
    "--threshold",
    type=float,
    metavar="T",
    help='List only the patterns whose "log10_p" is -T or less, which is a p-value of at '
    "most 10^-T.",
)
@options.fail_if_found
@options.title
def coreset(job: Job, **settings: Any) -> None:
    """Find the few patterns that occur too often to be chance.

    A word is a run of consecutive tokens, such as letters of DNA or events. It is significant if it
    occurs more often than a background model predicts. That model is a Markov chain, learnt from
    the input or from a reference.

    One real pattern makes hundreds of overlapping words significant. This command lists only the
    few patterns that explain all of those words. All series of the input are searched together.

    \b
    Examples:
      surprise coreset -r background.fasta promoters.fasta --mismatches 1
      surprise coreset -r background.fasta promoters.fasta --both-strands --occurrences
    """
    job.run(stages.coreset, together=True, **settings)
