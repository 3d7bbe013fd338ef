"""The output of `aws cloudwatch get-metric-statistics`. Each statistic is a column."""

from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats.exports import responses
from surprise_cli.tables.formats.exports.readings import Readings
from surprise_cli.tables.layout import Layout

matches = responses.having(rb'"Datapoints"\s*:\s*\[')

_STATISTICS = ("Average", "Sum", "Minimum", "Maximum", "SampleCount")


def read(text: bytearray, layout: Layout) -> Sheet | None:
    if not (pages := responses.parse(text, "Datapoints")):
        return None
    readings = Readings()
    with responses.laid_out_by("CloudWatch"):
        points = [(page.get("Label", ""), point) for page in pages for point in page["Datapoints"]]
        # CloudWatch keeps apart what was published in different units.
        has_units = len({point.get("Unit") for _, point in points}) > 1
        has_labels = len({label for label, _ in points}) > 1
        for label, point in points:
            name = f"{label} ({point.get('Unit')})" if has_units else label if has_labels else ""
            cells = {key: point[key] for key in _STATISTICS if key in point}
            cells |= point.get("ExtendedStatistics") or {}
            readings.add(name, [point["Timestamp"]], {key: [cells[key]] for key in cells})
        return readings.sheet()
