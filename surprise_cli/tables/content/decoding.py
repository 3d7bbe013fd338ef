"""Text in any common encoding, as UTF-8 with a line feed at the end of each line."""

import codecs

from surprise_cli.errors import DataError, SettingError, quoted
from surprise_cli.tables import columns
from surprise_cli.tables.content import guessing
from surprise_cli.tables.content.guessing import Guess

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_HEAD = 4096


def as_utf8(content: bytearray, encoding: str | None) -> tuple[bytearray, Guess | None]:
    """The text, and the guess if it took one. `content` may be changed."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), encoding)
    encoding = encoding or _unmarked_utf16(content[:_HEAD])
    guessed = None
    if encoding and encoding.lower() not in ("utf-8", "utf8"):
        content = _recoded(content, encoding)
    elif not _is_utf8(content):
        if encoding and not guessing.is_mostly_utf8(content):
            _recoded(content, encoding)  # which says where it fails
        content, guessed = guessing.recoded(content)
    while content.startswith(codecs.BOM_UTF8):
        del content[:3]
    if content.endswith(b"\x1a"):  # how DOS ends a file
        del content[-1]
    if b"\0" in content:
        raise DataError("it is neither text nor a table in a known format: it holds a zero byte.")
    first_line, ended, _ = content[:_HEAD].partition(b"\n")
    # Where lines end in a bare line feed, a carriage return is part of a cell.
    if b"\r" in first_line or (not ended and b"\r" in content):
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, guessed


def wide_encoding(content: bytearray) -> str | None:
    """UTF-16 or UTF-32, if the first bytes show it."""
    marked = (name for mark, name in _MARKS.items() if content.startswith(mark) and name != "utf-8")
    return next(marked, None) or _unmarked_utf16(content[:_HEAD])


def _recoded(content: bytearray, encoding: str) -> bytearray:
    try:
        return bytearray(content.decode(encoding).encode())
    except LookupError:
        raise SettingError(
            f"--encoding: {quoted(encoding)} is not a known encoding. Use a name such as "
            "utf-8, cp1252 or shift_jis."
        ) from None
    except UnicodeError as error:
        place = f"byte {getattr(error, 'start', 0)}"
        raise DataError(
            f"the text is not valid {encoding}. Name its encoding with --encoding.", place
        ) from None


def _unmarked_utf16(head: bytearray) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(content: bytearray) -> bool:
    return content.isascii() or columns.is_utf8(columns.one_cell(content))
