"""The response to a query of Prometheus' HTTP API, and `promtool query range -o json`."""

from typing import Any

from surprise_cli import report
from surprise_cli.errors import DataError
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats.exports import responses
from surprise_cli.tables.formats.exports.readings import Readings, labelled
from surprise_cli.tables.layout import Layout

matches = responses.having(
    rb'"resultType"\s*:\s*"(?:matrix|vector|scalar|string)"'
    rb'|\A\s*+\{\s*+"status"\s*:\s*"error"\s*,\s*"errorType"'
    rb'|"metric"\s*:\s*\{[^{}]*+\}\s*,\s*"values?"\s*:\s*\['
)


def read(text: bytearray, layout: Layout) -> Sheet | None:
    pages = responses.parse(text, "data", "errorType", "result", "metric")
    if not pages or not all(map(_is_prometheus, pages)):
        return None
    readings, is_instant = Readings(), False
    with responses.laid_out_by("Prometheus"):
        for page in pages:
            if "errorType" in page:
                raise responses.failure("Prometheus", page["error"])
            for warning in page.get("warnings") or []:
                report.warn(f"Prometheus warns: {str(warning)[:300]}")
            for one in _series(page.get("data", page)):
                if "histograms" in one or "histogram" in one:
                    raise DataError(
                        "it holds histograms, which cannot be read as a series. Wrap the query in "
                        "histogram_quantile()."
                    )
                is_instant = "values" not in one
                points = [one["value"]] if is_instant else one["values"]
                labels = dict(one["metric"])
                name = labelled(labels.pop("__name__", ""), labels)
                cells = {"value": [cell for _, cell in points]}
                if layout.by and layout.by in labels:
                    cells[layout.by] = [labels[layout.by]] * len(points)
                readings.add(name, [at for at, _ in points], cells)
        if is_instant and len(pages) == 1:
            raise DataError(
                "it is the result of an instant query, which has only one sample for each "
                "series. Query /api/v1/query_range, with start, end and step."
            )
        return readings.sheet()


def _is_prometheus(page: dict[str, Any]) -> bool:
    """JSON Lines of other programs may use the same keys."""
    data = page.get("data", page)
    if "errorType" in page:
        return page.get("status") == "error" and "error" in page
    return isinstance(data, dict) and (
        {"resultType", "result"} <= set(data) or isinstance(data.get("metric"), dict)
    )


def _series(data: dict[str, Any]) -> Any:
    if "resultType" not in data:
        return [data]
    if data["resultType"] in ("scalar", "string"):
        return [{"metric": {}, "value": data["result"]}]
    return data["result"]
