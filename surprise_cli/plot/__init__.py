"""Pictures of tables: `as_text` for a terminal, `as_image` for PNG and SVG, and `as_html`.

Each takes the same lists, arrays, series, frames and tables as the stages do.
"""

from collections.abc import Callable, Mapping
from inspect import signature
from typing import TYPE_CHECKING, Any, BinaryIO

import pyarrow as pa

from surprise_cli import extras, limits
from surprise_cli.plot import characters
from surprise_cli.plot.charts import charts_of
from surprise_cli.stages.inputs import CHART, Input, with_dates
from surprise_cli.stages.settings import check_whole
from surprise_cli.tables.kinds import wide
from surprise_cli.tables.objects.data import Data, Frame

if TYPE_CHECKING:
    from surprise_cli.plot.html.page import Page
    from surprise_cli.plot.html.sections import PageOptions


def as_text(
    table: Data,
    findings: Data | None = None,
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
    with CHART.arguments(table, {"findings": findings}) as (rows, given):
        if height is not None:
            check_whole("--height", height, 1, limits.CHART_HEIGHT)
        pen = characters.Pen(width, height, ascii, color)
        return "\n".join(map(pen.draw, charts_of(rows, given["findings"], source, every_column)))


def as_image(
    table: Data,
    findings: Data | None = None,
    *,
    stream: BinaryIO,
    format: str = "png",
    source: str = "",
    every_column: bool = False,
) -> None:
    """Write a picture of the first few series, as `png` or `svg`."""
    with extras.needed("plot", "a picture"):
        from surprise_cli.plot import image
    with CHART.arguments(table, {"findings": findings}) as (rows, given):
        image.draw(charts_of(rows, given["findings"], source, every_column), stream, format)


def as_html(
    table: Data, findings: Data | None = None, *, title: str = "", source: str = ""
) -> "Page":
    """The report of a table, as `plot` writes it. A notebook shows it, and `save` writes it."""
    from surprise_cli.plot.html import building

    data = CHART.opened(table)
    with CHART.arguments(data, {"findings": findings}) as (rows, given):
        page = _page_options(title, CHART, data, rows, {})
        return building.of_tables(rows, given["findings"], source, page)


def report_of(
    stage: Callable[..., pa.Table], table: Data, /, *, title: str = "", **options: Any
) -> "Page":
    """Run a stage with these options, and give the report that its command would write."""
    from surprise_cli.plot.html import building

    if "every_alarm" in signature(stage).parameters:
        options.setdefault("every_alarm", options.get("top") is None)
    reads: Input = getattr(stage, "reads", CHART)
    data = reads.opened(table)
    with reads.arguments(data, with_dates(stage, data, options)) as (rows, settings):
        rows = wide.widened(rows) if reads.layout.jointly and not reads.layout.readings else rows
        page = _page_options(title, reads, data, rows, settings)
        return building.of_a_stage(stage, settings, [rows], stage(rows, **settings), page)


def _page_options(
    title: str, reads: Input, data: object, rows: pa.Table, settings: Mapping[str, Any]
) -> "PageOptions":
    """A single column of values is shown under the name that it has in the user's frame."""
    from surprise_cli.plot.html.sections import PageOptions
    from surprise_cli.tables.objects import reading

    if not isinstance(data, Frame):
        return PageOptions(title, dates=settings.get("dates"))
    layout = reads.layout_for(data, settings)
    value = reading.value_name(data, layout) if "value" in rows.column_names else "value"
    return PageOptions(title, value=value, dates=layout.dates)
