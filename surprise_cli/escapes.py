"""Users' text stays text."""

import re

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


def harmless(text: str) -> str:
    """Text with its control characters spelled out, so that none acts on a terminal."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def one_line(text: str, width: int | None = None) -> str:
    """Harmless text without line ends, cut to `width` characters."""
    line = harmless(text).replace("\n", r"\n")
    return line if width is None or len(line) <= width else f"{line[: max(0, width - 3)]}..."
