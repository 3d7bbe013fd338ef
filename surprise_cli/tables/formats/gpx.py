"""GPS tracks in GPX."""

import re
from xml.parsers import expat

import pyarrow as pa

from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet

is_xml = re.compile(rb"\s*+<(?:\?xml|!DOCTYPE|!--|(?:\w++:)?gpx\b)").match

# A file's track is taken, or else its route, or else its waypoints.
_POINTS = ("trkpt", "rtept", "wpt")


def read(text: bytearray) -> Sheet:
    found: dict[str, list[list[str]]] = {tag: [] for tag in _POINTS}
    path: list[str] = []
    parser = expat.ParserCreate("utf-8")

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append(tag.rpartition(":")[2])
        if path[-1] in found:
            place = attributes.get("lat", ""), attributes.get("lon", "")
            found[path[-1]].append(["", *place, f"line {parser.CurrentLineNumber}"])

    def characters(data: str) -> None:
        if len(path) > 1 and path[-1] == "time" and path[-2] in found:
            found[path[-2]][-1][0] += data

    def refuse_entities(*_: object) -> None:
        raise DataError("it declares XML entities, which a track has no use for.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda _: path.pop()
    parser.EntityDeclHandler = refuse_entities
    try:
        parser.Parse(bytes(text.lstrip()), True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise DataError(f"its XML is damaged: {reason}.", f"line {error.lineno}") from None
    points = next(filter(None, found.values()), None)
    if points is None:
        raise DataError("it is XML, but has no GPX track, route or waypoints.")
    time, lat, lon, lines = zip(*points, strict=True)
    cells = {"time": [one.strip() for one in time], "lat": lat, "lon": lon}
    table = {name: columns.texts(own) for name, own in cells.items() if name != "time" or any(own)}
    return Sheet(pa.table(table), lines.__getitem__, decimal=".")
