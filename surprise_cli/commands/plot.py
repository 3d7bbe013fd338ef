from typing import Any

import click

from surprise_cli import limits
from surprise_cli.shell import Command, Job, options


@click.command(cls=Command)
@options.reads(
    None,
    options.column,
    options.jointly,
    options.tokens,
    options.position,
    options.fill,
    options.max_gap,
    writes=options.picture,
)
@click.option(
    "--findings",
    type=options.FILE,
    metavar="FILE",
    help="Mark the findings from this file on the series. Use - to read them from standard input.",
)
@click.option(
    "--width",
    type=click.IntRange(30, limits.CHART_WIDTH),
    metavar="N",
    help="Make a chart in text N characters wide. The default is the width of the terminal.",
)
@click.option(
    "--height",
    type=click.IntRange(3, limits.CHART_HEIGHT),
    metavar="N",
    help="Make a chart in text N lines high. The default is 10 for a series, and up to 24 "
    "for a map.",
)
@click.option(
    "--map",
    "as_map",
    is_flag=True,
    help="Read the table as a GPS track, as hilbert does, and draw it as a map.",
)
@click.option(
    "--ascii",
    is_flag=True,
    help='Write nothing but ASCII, and show other characters in names as "?". Without this '
    "option, a pipe or a .txt file gets a chart drawn in ASCII, with names in UTF-8.",
)
@options.title
@options.log
def plot(job: Job, **settings: Any) -> None:
    """Draw any table in the terminal, as a picture or as a report.

    Without -o, the chart is drawn in text. -o report.html writes a report: one HTML file that opens
    offline, in which you can zoom and click on findings. -o with a .png or .svg file writes a
    picture, which adds a close-up of each of the highest findings, beside its expected values or
    its nearest match.

    A series is drawn with its findings marked and its scores beneath it. The output of "detect
    --scores" also shows the band of usual values and the alarms. Alarms are red, and findings that
    score below 1 are gray.

    For a table with several columns of numbers, the chart shows up to 6 of the columns that the
    findings name, with the most responsible first. Each finding is marked in its own columns. To
    draw other columns, pick them with --jointly and -c.

    A GPS track is drawn as a map, with a scale and with the findings made from its hilbert series.
    GPX files and tables with the columns "lat" and "lon" are recognized as tracks. For any other
    table, give --map, or --lat and --lon.

    \b
    Examples:
      surprise detect --scores load.csv | surprise plot
      surprise detect load.csv | surprise plot load.csv --findings - -o load.png
      surprise detect load.csv | surprise plot load.csv --findings - -o report.html
      surprise hilbert track.csv | surprise discords -w 50 | surprise plot track.csv --findings -
    """
    job.draw(**settings)
