from typing import Any

import click

from surprise_cli.choices import MethodToTune
from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SERIES)
@click.option(
    "--method",
    type=options.one_of(MethodToTune),
    help="What a window becomes; sax by default. With --tune, feature picks the best of slope, "
    "mean, wavelet and fourier.",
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
    "--tune", is_flag=True, help="Choose the window, word length and alphabet that are not given."
)
@options.reference("With --tune, choose the settings for tarzan against this normal series.")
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

    --tune tries up to 100 settings, and keeps one under which the top finding is at the place that
    looks the oddest. It tunes SAX words for rra and density. With -r, or with another method, it
    tunes for tarzan. -v says what it chose.

    \b
    Examples:
      surprise discretize -w 120 -p 4 -a 4 ecg.csv
      surprise discretize --tune ecg.csv | surprise sequitur | surprise rra
      surprise discretize --like normal.parquet today.csv
    """
    job.run(stages.discretize, **settings)
