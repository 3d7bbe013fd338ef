from typing import Any

import click

from surprise_cli.choices import MethodToTune
from surprise_cli.shell import Command, Job, Kind, options, stages


@click.command(cls=Command)
@options.reads(Kind.SERIES)
@click.option(
    "--method",
    type=options.one_of(MethodToTune),
    help='Choose how a window becomes a symbol. The default is sax. With --tune, "feature" '
    "picks the best of slope, mean, wavelet and fourier.",
)
@options.window(default=None)
@click.option(
    "-p",
    "--paa",
    type=click.IntRange(1),
    metavar="N",
    help="Use N letters in each SAX word. The default is 4.",
)
@click.option(
    "-a",
    "--alphabet",
    type=click.IntRange(2, 26),
    metavar="N",
    help="Use an alphabet of N letters, from 2 to 26. The default is 4.",
)
@click.option(
    "--tune",
    is_flag=True,
    help="Choose --window, --paa and --alphabet automatically, except for those that you give.",
)
@options.reference(
    "With --tune, choose settings with which tarzan can compare the input to this normal series."
)
@click.option(
    "--like",
    type=options.FILE,
    metavar="FILE",
    help="Reuse the settings and the boundaries between letters from this earlier output, "
    "so that the symbols of both mean the same.",
)
@options.reduce("none")
@options.flat(default=None)
def discretize(job: Job, **settings: Any) -> None:
    """Turn a series of numbers into symbols, such as SAX words.

    The commands for grammars and words need symbols instead of numbers. This command slides a
    window along the series, and gives each window a symbol.

    The default method, sax, describes the shape of each window with a short word, such as "abdc".
    The method segments cuts the series into windows that do not overlap, and gives each one letter.
    The methods slope, mean, wavelet and fourier measure that one feature of each sliding window,
    and turn it into a letter so that all letters are equally frequent.

    --tune tries up to 100 settings, and keeps one under which the top finding lies at the place
    that looks most unusual. It tunes SAX words for rra and density. With -r, or with another
    method, it tunes for tarzan. Add -v to see what it chose.

    \b
    Examples:
      surprise discretize -w 120 -p 4 -a 4 ecg.csv
      surprise discretize --tune ecg.csv | surprise sequitur | surprise rra
      surprise discretize --like normal.parquet today.csv
    """
    job.run(stages.discretize, **settings)
