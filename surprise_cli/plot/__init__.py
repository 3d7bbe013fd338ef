"""Pictures of tables: `as_text` for a terminal, `as_image` for PNG and SVG, and `as_html`."""

from collections.abc import Callable
from inspect import signature
from typing import TYPE_CHECKING, Any, BinaryIO

import pyarrow as pa

from surprise_cli import extras, limits
from surprise_cli.plot import characters
from surprise_cli.plot.charts import charts_of, is_track
from surprise_cli.stages.settings import check_whole

if TYPE_CHECKING:
    from surprise_cli.plot.html.page import Page

_HEIGHT, _MAP_HEIGHT = 10, 24


def as_text(
    table: pa.Table,
    findings: pa.Table | None = None,
    *,
    width: int = 80,
    height: int | None = None,
    ascii: bool = False,
    color: bool = False,
    source: str = "",
    every_column: bool = False,
) -> str:
    """A chart for each series, in characters. `source` names the file, as findings may.

    Of a wide series it shows the columns that the findings name, or else `every_column`. A track
    is a map. By default a series is 10 lines high, and a map up to 24.
    """
    check_whole("--width", width, 1, limits.CHART_WIDTH)
    if height is None:
        height = _MAP_HEIGHT if is_track(table) else _HEIGHT
    check_whole("--height", height, 1, limits.CHART_HEIGHT)
    pen = characters.Pen(width, height, ascii, color)
    return "\n".join(pen.draw(chart) for chart in charts_of(table, findings, source, every_column))


def as_image(
    table: pa.Table,
    findings: pa.Table | None = None,
    *,
    stream: BinaryIO,
    format: str = "png",
    source: str = "",
    every_column: bool = False,
) -> None:
    """Write a picture of the first few series, as `png` or `svg`."""
    with extras.needed("plot", "a picture"):
        from surprise_cli.plot import image
    image.draw(charts_of(table, findings, source, every_column), stream, format)


def as_html(
    table: pa.Table, findings: pa.Table | None = None, *, title: str = "", source: str = ""
) -> "Page":
    """The report of a table, as `plot` writes it. A notebook shows it, and `save` writes it."""
    from surprise_cli.plot.html import building, sections

    return building.of_tables(table, findings, source, sections.PageOptions(title))


def report_of(
    stage: Callable[..., pa.Table], table: pa.Table, /, *, title: str = "", **options: Any
) -> "Page":
    """Run a stage with these options, and give the report that its command would write."""
    from surprise_cli.plot.html import building, sections

    if "every_alarm" in signature(stage).parameters:
        options.setdefault("every_alarm", options.get("top") is None)
    page = sections.PageOptions(title, dates=options.get("dates"))
    return building.of_a_stage(stage, options, [table], stage(table, **options), page)
