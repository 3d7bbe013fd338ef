from typing import Any

import click

from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SERIES)
@click.option(
    "--method",
    type=click.Choice(["sax", "segments", "slope", "mean", "wavelet", "fourier"]),
    help="What a window becomes; sax by default.",
)
@options.window(default=None)
@click.option(
    "-p", "--paa", type=click.IntRange(1), metavar="N", help="Letters in a SAX word; 4 by default."
)
@click.option(
    "-a",
    "--alphabet",
    type=click.IntRange(2, 26),
    metavar="N",
    help="Different letters, from 2 to 26; 4 by default.",
)
@click.option(
    "--like",
    type=options.FILE,
    metavar="FILE",
    help="Repeat the recipe stored in this table, boundaries included.",
)
@options.reduce("none")
@options.flat(default=None)
def discretize(job: Job, **settings: Any) -> None:
    """Turn a series into symbols.

    sax makes a word of each sliding window's shape. segments makes a letter of each --window
    samples, without overlap. slope, mean, wavelet and fourier make a letter of one feature of each
    sliding window, with all letters equally likely.

    \b
    Examples:
      surprise discretize -w 120 -p 4 -a 4 ecg.csv
      surprise discretize --like normal.parquet today.csv
    """
    job.run(stages.discretize, **settings)
