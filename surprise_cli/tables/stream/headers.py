"""The lines among the rows that are no rows: comments, and a header that comes again."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pyarrow as pa

from surprise_cli.tables import columns
from surprise_cli.tables.formats.dialect import cells_of, is_comment, may_be_a_name
from surprise_cli.tables.stream.form import Form
from surprise_cli.tables.stream.values import matching

is_tail_banner = re.compile(r"==> .* <==\s*$").match
"""Whether `tail` wrote a line, to say which file follows."""

# So many characters of a name or title are enough to find the lines that are worth a closer look.
_CLUE, _CLUES = 40, 8
# Whether a line that starts with a byte may be blank, a comment or a banner.
_STARTS_NO_ROW = np.array([byte <= ord(" ") or byte in b"#%/=" for byte in range(128)])


def suspects(lines: pa.Array, form: Form) -> list[int]:
    """The places of the lines that may be no rows."""
    if _are_plainly_rows(lines, form):
        return []
    return list(np.flatnonzero(matching(lines, _pattern_of_suspects(form))).tolist())


def _are_plainly_rows(lines: pa.Array, form: Form) -> bool:
    """A quick test that spares most lines of numbers the far slower regular expression."""
    text = bytes(columns.characters(lines))
    if not text or form.titles or not text.isascii() or b"\0" in text:
        return False
    offsets = np.frombuffer(lines.buffers()[1], np.int32, len(lines), 4 * lines.offset)
    if _STARTS_NO_ROW[np.frombuffer(text, np.uint8)[offsets - offsets[0]]].any():
        return False

    def may_hold(name: str) -> bool:
        letters = _clue(name).encode()
        return not name.isascii() or all(
            lower in text or upper in text
            for lower, upper in zip(letters.lower(), letters.upper(), strict=True)
        )

    return form.syntax != "delimited" or not any(map(may_hold, _telling_names(form)))


@lru_cache(maxsize=8)
def _pattern_of_suspects(form: Form) -> str:
    """A regular expression for Arrow, which every line that may be no row matches."""
    starts = ["#", "%", "//", "==> ", *map(_literal, form.titles), *["$"] * _skips_blanks(form)]
    patterns = [r"\x00", rf"^\s*(?:{'|'.join(starts)})"]
    if form.syntax == "delimited":
        border = rf'[\s"\x{{{ord(form.delimiter):x}}}]'
        patterns += [
            f"(?:^|{border})(?i:{_literal(name)}){border * (len(name) <= _CLUE)}"
            for name in _telling_names(form)
        ]
    return "|".join(patterns)


def is_skipped(line: str, form: Form) -> bool:
    """Whether a line is passed over in silence."""
    if not line.strip():
        return _skips_blanks(form)
    if is_tail_banner(line) or line.strip() in form.titles:
        return True
    # The name of a series may start with anything.
    may_be_name = form.syntax == "delimited" and form.series_at == (0,)
    return line.startswith("# ") if may_be_name else bool(is_comment(line))


def names_in(line: str, form: Form) -> list[str] | None:
    """The cells of a line that is a header, though perhaps not one with all the form's columns."""
    if form.syntax != "delimited":
        return None
    cells = cells_of(line, form.delimiter)
    folded = {cell.casefold() for cell in cells}
    if not folded & {name.casefold() for name in _telling_names(form)}:
        return None
    known = set(form.header)
    is_wordy = all(not cell or cell in known or may_be_a_name(cell) for cell in cells)
    return cells if is_wordy else None


def reordered(form: Form, names: list[str]) -> Form | None:
    """The form for the rows under a new header. None if that lacks one of its columns."""
    folded, before = ([name.casefold() for name in header] for header in (names, form.header))
    if not any(before) or list(filter(None, folded)) == list(filter(None, before)):
        return form
    if not all(before[at] and folded.count(before[at]) == 1 for at in form.places):
        return None
    while not names[-1]:
        names = names[:-1]

    def moved(places: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(folded.index(before[at]) for at in places)

    return replace(
        form,
        header=tuple(names),
        values_at=moved(form.values_at),
        time_at=moved(form.time_at),
        series_at=moved(form.series_at),
    )


def _skips_blanks(form: Form) -> bool:
    """In a single column, a blank line is a gap."""
    return form.syntax == "json" or len(form.header) > 1


@lru_cache(maxsize=8)
def _telling_names(form: Form) -> list[str]:
    """Some names by which a header is known. A stream that began without one may get one later."""
    if form.has_tokens:  # The other names, such as "time" and "line", are common words in a log.
        return ["symbol"]
    for names in ([form.header[at] for at in form.places], form.header):
        if wordy := [name for name in names if may_be_a_name(name)]:
            return wordy[:_CLUES]
    return ["value"]


def _literal(text: str) -> str:
    return "".join(f"\\x{{{ord(character):x}}}" for character in _clue(text))


def _clue(text: str) -> str:
    return text[:_CLUE].partition('"')[0]
