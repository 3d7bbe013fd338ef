"""GPS tracks in GPX. Each of several tracks is a series, and a segment ends in a break."""

import re
from collections import Counter
from typing import Any
from xml.parsers import expat

import numpy as np
import pyarrow as pa

from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.cells.sheet import Sheet

is_xml = re.compile(rb"\s*+<(?:\?xml|!DOCTYPE|!--|(?:\w++:)?gpx\b)").match

# A file's track is taken, or else its route, or else its waypoints.
_POINTS = ("trkpt", "rtept", "wpt")
_LINES = ("trk", "rte")


def read(text: bytearray) -> Sheet:
    found: dict[str, list[list[Any]]] = {tag: [] for tag in _POINTS}
    path: list[str] = []
    titles: list[str] = []  # of the tracks and routes
    segments = 0
    parser = expat.ParserCreate("utf-8")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal segments
        path.append(tag.rpartition(":")[2])
        segments += path[-1] == "trkseg"
        if path[-1] in _LINES:
            titles.append("")
        if path[-1] in found:
            place = attributes.get("lat", ""), attributes.get("lon", "")
            owner = (0, 0) if path[-1] == "wpt" else (len(titles), segments)
            found[path[-1]].append(["", *place, f"line {parser.CurrentLineNumber}", *owner])

    def characters(data: str) -> None:
        if len(path) > 1 and path[-1] == "time" and path[-2] in found:
            found[path[-2]][-1][0] += data
        elif len(path) > 1 and path[-1] == "name" and path[-2] in _LINES:
            titles[-1] += data

    def refuse_entities(*_: object) -> None:
        raise DataError(
            "it declares XML entities, which are not allowed in a GPX track. Remove its DOCTYPE."
        )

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
    time, lat, lon, lines, track, segment = zip(*points, strict=True)
    cells = {"time": [one.strip() for one in time], "lat": lat, "lon": lon}
    table = {name: columns.texts(own) for name, own in cells.items() if name != "time" or any(own)}
    tracks, codes = np.unique(track, return_inverse=True)
    if len(tracks) > 1:
        names = _names([titles[at - 1].strip() for at in tracks])
        table = {"series": columns.coded(codes.astype(np.int32), columns.texts(names))} | table
    if (breaks := (np.diff(segment) != 0) & (np.diff(codes) == 0)).any():
        table["break"] = columns.numbers(np.append(False, breaks))
    return Sheet(pa.table(table), lines.__getitem__, decimal=".")


def _names(titles: list[str]) -> list[str]:
    """A track without a name goes by its number, and one that shares a name has it added."""
    uses = Counter(titles)
    return [
        title if title and uses[title] == 1 else f"{title} {number}".strip()
        for number, title in enumerate(titles, 1)
    ]
