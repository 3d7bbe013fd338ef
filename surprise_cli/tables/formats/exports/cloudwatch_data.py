"""The output of `aws cloudwatch get-metric-data`."""

from collections import Counter

from surprise_cli import report
from surprise_cli.errors import quoted
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats.exports import responses
from surprise_cli.tables.formats.exports.readings import Readings
from surprise_cli.tables.layout import Layout

matches = responses.having(rb'"MetricDataResults"\s*:\s*\[')


def read(text: bytearray, layout: Layout) -> Sheet | None:
    if not (pages := responses.parse(text, "MetricDataResults")):
        return None
    readings = Readings()
    with responses.laid_out_by("CloudWatch"):
        results = [result for page in pages for result in page["MetricDataResults"]]
        # A query comes again on each page, and two queries may have the same label.
        latest = {(result["Id"], result.get("Label") or result["Id"]): result for result in results}
        uses = Counter(label for _, label in latest)
        for result in results:
            label = result.get("Label") or result["Id"]
            name = label if uses[label] == 1 else f"{label} ({result['Id']})"
            readings.add(name, result["Timestamps"], {"value": result["Values"]})
        for (_, label), result in latest.items():
            if (status := result.get("StatusCode", "Complete")) != "Complete":
                report.warn(f"{quoted(label)} is incomplete: CloudWatch says {quoted(status)}.")
        for part in (*pages, *results):
            for message in part.get("Messages") or []:
                report.warn(f"CloudWatch warns: {str(message.get('Value'))[:300]}")
        return readings.sheet()
