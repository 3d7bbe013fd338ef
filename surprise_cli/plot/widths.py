"""Measuring and cutting text by its width in a terminal's cells. A kanji takes two cells."""

import unicodedata
from bisect import bisect_right
from itertools import accumulate

from surprise_cli.escapes import one_line

_CUT = "..."


def width_of(text: str) -> int:
    """How many cells `text` takes."""
    return len(text) if text.isascii() else sum(map(_cells, text))


def fitted(text: str, width: int) -> str:
    """Text on one line, without control characters, and cut to `width` cells."""
    line = one_line(text)
    return line if width_of(line) <= width else head(line, width - len(_CUT)) + _CUT


def padded(text: str, width: int) -> str:
    """Text with spaces after it, up to `width` cells."""
    return text + " " * (width - width_of(text))


def head(text: str, width: int) -> str:
    """As much of the start of `text` as fits in `width` cells."""
    return text[: bisect_right(list(accumulate(map(_cells, text))), width)]


def wrapped(text: str, width: int) -> list[str]:
    """Lines of up to `width` cells. They break at spaces, and inside a word only if it is wider."""
    lines: list[str] = []
    for word in text.split():
        if lines and width_of(longer := f"{lines[-1]} {word}") <= width:
            lines[-1] = longer
            continue
        while word:
            lines.append(head(word, width) or word[0])
            word = word.removeprefix(lines[-1])
    return lines


def as_ascii(text: str) -> str:
    """Text of the same width, with a "?" in each cell that another character than ASCII took."""
    return "".join(one if one.isascii() else "?" * _cells(one) for one in text)


def _cells(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):  # Accents and invisible joiners.
        return 0
    return 2 if unicodedata.east_asian_width(character) in ("W", "F") else 1
