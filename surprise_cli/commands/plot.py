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
    "--findings", type=options.FILE, metavar="FILE", help="Lay these findings over the series."
)
@click.option(
    "--width",
    type=click.IntRange(30, limits.CHART_WIDTH),
    metavar="N",
    help="Columns of text; the terminal's by default.",
)
@click.option(
    "--height",
    type=click.IntRange(3, limits.CHART_HEIGHT),
    metavar="N",
    help="Lines of text; 10 for a series by default, and up to 24 for a map.",
)
@click.option(
    "--map", "as_map", is_flag=True, help="Read the table as a track, as hilbert does, and map it."
)
@click.option("--ascii", is_flag=True, help="Use plain characters, as is done off a terminal.")
@options.title
@options.log
def plot(job: Job, **settings: Any) -> None:
    """Draw any table, in the terminal or as a picture.

    A series is drawn with its scores beneath it and its findings marked. The scores of detect
    bring the band of usual values and their alarms. Alarms are red, and findings below 1 are gray.
    A picture adds a close-up of each of the best findings, over what was expected or over its
    nearest neighbor.

    Of a wide table, up to 6 columns that the findings name are drawn one above the other, the most
    responsible first. Each finding is marked in its own columns. --jointly with -c picks others.

    A track is drawn as a map, with a scale and the findings of its hilbert series. GPX and a table
    with the columns "lat" and "lon" are known as tracks. Any other needs --map, or --lat and --lon.

    \b
    Examples:
      surprise detect --scores load.csv | surprise plot
      surprise detect load.csv | surprise plot load.csv --findings - -o load.png
      surprise hilbert track.csv | surprise discords -w 50 | surprise plot track.csv --findings -
    """
    job.draw(**settings)
