"""The data frames of Grafana's `/api/ds/query`. Its CSV is plain, with units in the cells."""

from collections import Counter

from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats.exports import responses
from surprise_cli.tables.formats.exports.readings import Readings, labelled
from surprise_cli.tables.layout import Layout

matches = responses.having(rb'"results"\s*:\s*\{', rb'"frames"\s*:\s*\[')


def read(text: bytearray, layout: Layout) -> Sheet | None:
    if not (pages := responses.parse(text, "results")):
        return None
    found, readings = [], Readings()
    with responses.laid_out_by("Grafana"):
        for query, result in (pair for page in pages for pair in page["results"].items()):
            if result.get("error"):
                raise responses.failure("Grafana", result["error"])
            for frame in result["frames"]:
                fields = list(zip(frame["schema"]["fields"], frame["data"]["values"], strict=True))
                clocks = [cells for field, cells in fields if field["type"] == "time"]
                found += [
                    (query, labelled(field["name"], field.get("labels") or {}), clocks[0], cells)
                    for field, cells in fields
                    if field["type"] == "number"
                ]
        uses = Counter(name for _, name in {(query, name) for query, name, _, _ in found})
        for query, name, stamps, cells in found:
            readings.add(name if uses[name] == 1 else f"{name} ({query})", stamps, {"value": cells})
        return readings.sheet()
