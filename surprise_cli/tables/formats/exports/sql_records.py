"""Rows that are printed with a line for each column: `psql -x`, `mysql -E` and `sqlite3 -line`."""

import re
from functools import partial

from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.formats.exports import printed
from surprise_cli.tables.layout import Layout

_BANNER = r"(?:\+|┌|├)?(?:-|─)\[ RECORD \d+ \]|\*{9,}+ \d+\. row \*{9}"
# sqlite3 has no banner. Its records are told by the first name, which comes again after a gap.
_EQUATIONS = r"( *+[^\s=][^\n=]*? = ).*+\n(?:[^\n=]++=.*+\n)*+\n\1"

_START = rf"(?:.*+\n){{0,9}}?(?:{_BANNER})|{_EQUATIONS}".encode()

_is_banner = partial(re.match, _BANNER)
_FIELDS = {
    "-": r"(?:[|│] )?([^\s|│][^|│]*+)[|│](.*)",
    "*": r" *+([^:]++):(.*)",
    "=": r" *+([^=]++)=(.*)",
}


def matches(head: bytes) -> bool:
    return any(clue in head for clue in (b"[ RECORD ", b". row *", b" = ")) and bool(
        re.match(_START, head)
    )


def read(text: bytearray, layout: Layout) -> Sheet | None:
    lines = text.decode().split("\n")
    first = next((at for at, line in enumerate(lines[:10]) if _is_banner(line)), None)
    style = "=" if first is None else "*" if lines[first].startswith("*") else "-"
    if first is None:
        lines, first = ["", *lines], 0
    records: list[tuple[int, list[str], list[str]]] = []
    for number, line in enumerate(lines[first:], first + 1):
        if _is_banner(line) or (style == "=" and not line):
            records.append((number, [], []))
        elif not printed.is_footer(line) and (found := re.fullmatch(_FIELDS[style], line)):
            is_framed = line.startswith(("|", "│"))
            records[-1][1].append(found[1].strip())
            records[-1][2].append((found[2].rstrip()[:-1] if is_framed else found[2]).strip())
    if not (records := [record for record in records if record[1]]):
        return None
    for number, names, _ in records:
        if names != records[0][1]:
            raise printed.other_columns(number)
    return printed.sheet(records[0][1], [one[2] for one in records], [one[0] for one in records])
