"""The reader of a stream: bytes in, rows out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from surprise_cli import report
from surprise_cli.errors import DataError, quoted
from surprise_cli.tables import columns
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.stream import headers, records, splitting, symbols
from surprise_cli.tables.stream.assembling import assemble
from surprise_cli.tables.stream.complaints import Complaints
from surprise_cli.tables.stream.form import Form, Rows
from surprise_cli.tables.stream.in_memory import matched
from surprise_cli.tables.stream.lines import LineCutter, Lines
from surprise_cli.tables.stream.opening import Opening, Settled

# An input is not text if it starts with so many lines that are not.
_MOST_GARBLED = 100


class Reader:
    """Reads CSV and its kin, JSON Lines or bare numbers, one input after another.

    To go on where another reader stopped, pass its `form`, or while that is None, its `held`.
    A header with another order of columns changes `form`, so take it anew each time it is stored.
    """

    def __init__(
        self,
        layout: Layout,
        form: Form | None = None,
        complaints: Complaints | None = None,
        held: Sequence[str] = (),
    ) -> None:
        if form and form.syntax == "text":
            raise DataError("the rows before it were plain text. Give the same --tokens.")
        self.form = form
        self._layout = layout
        self._complaints = complaints or Complaints()
        # A form that was made from a table says nothing of how the text is written.
        self._opening = Opening(layout) if form is None or form.syntax == "table" else None
        self._carried = list(held)
        self._start_input()

    @property
    def held(self) -> list[str]:
        """The lines, such as a header, that were read without settling the form."""
        return self._carried + [line for _, line in self._opening.held] if self._opening else []

    def feed(self, chunk: bytes) -> Iterator[Rows]:
        """The rows of all the lines that `chunk` completes. It must be iterated to its end."""
        for lines in self._cutter.feed(chunk):
            yield from self._read(lines)

    def finish(self, may_grow: bool) -> Iterator[Rows]:
        """End one input. If it `may_grow`, a last line without a line end is left unread."""
        for lines in self._cutter.finish(may_grow):
            yield from self._read(lines)
        if self._opening and (settled := self._opening.finish()):
            yield from self._settle(settled)
        if self._opening and self._garbled > 1 and not self.held:
            raise _not_text()
        self._start_input()

    def _start_input(self) -> None:
        known = self.form.encoding if self.form and not self._opening else None
        self._cutter = LineCutter(self._layout.encoding or known, self._complaints)
        self._is_at_start = True
        self._garbled = 0

    def _read(self, lines: Lines) -> Iterator[Rows]:
        if self._carried:
            carried, self._carried = self._carried, []
            yield from self._read(_lines(list(enumerate(carried, 1))))
        at = 0
        while self._opening and at < len(lines):
            number, line = int(lines.numbers[at]), lines.line(at)
            at += 1
            if "\0" in line:
                self._drop_garbled(number)
                if self._garbled >= _MOST_GARBLED:
                    raise _not_text()
            elif settled := self._opening.add(number, line):
                yield from self._settle(settled)
        if at < len(lines):
            yield from self._read_rows(lines[at:])

    def _settle(self, settled: Settled) -> Iterator[Rows]:
        form = replace(settled.form, encoding=self._cutter.encoding or "utf-8")
        if self.form is not None:
            form = _continuing(self.form, form)
        self.form, self._opening = form, None
        _describe(form)
        self._is_at_start = False
        yield from self._read_rows(_lines(settled.lines))

    def _read_rows(self, lines: Lines) -> Iterator[Rows]:
        assert self.form is not None
        is_row, start = np.ones(len(lines), np.bool_), 0
        for count, at in enumerate(headers.suspects(lines.text, self.form)):
            # While every line so far was a suspect and no row, the input is still at its start.
            self._is_at_start &= at == count and not (at and is_row[at - 1])
            number, line = int(lines.numbers[at]), lines.line(at)
            if "\0" in line:
                self._drop_garbled(number)
            elif headers.is_skipped(line, self.form):
                pass
            elif (names := headers.names_in(line, self.form)) is None:
                continue
            elif (form := self._under(names, number, self.form)) != self.form:
                yield from self._parse(lines[start:at][is_row[start:at]], self.form)
                self.form, start = form, at
            is_row[at] = False
        self._is_at_start &= not is_row.any()
        yield from self._parse(lines[start:][is_row[start:]], self.form)

    def _under(self, names: list[str], number: int, form: Form) -> Form:
        """The form after a header that comes again."""
        if moved := headers.reordered(form, names):
            if not self._is_at_start:
                message = f"line {number}: the header is repeated, and is skipped."
                self._complaints.add("repeated headers", message)
            return moved
        wanted = ", ".join(quoted(form.header[at]) for at in form.places[:5])
        complaint = f"this header lacks some of the columns that were read so far ({wanted})."
        if self._is_at_start and len(names) > 1:
            raise DataError(f"{complaint} Is it the right file?", f"line {number}")
        self._complaints.add("other headers", f"line {number}: {complaint} It is dropped.")
        return form

    def _parse(self, lines: Lines, form: Form) -> Iterator[Rows]:
        if not len(lines):
            return
        split = records.split if form.syntax == "json" else splitting.split
        cells = split(lines, form, self._complaints)
        build = symbols.assemble if form.has_tokens else assemble
        if len(cells.numbers) and len(rows := build(cells, form, self._complaints)):
            yield rows

    def _drop_garbled(self, number: int) -> None:
        self._garbled += 1
        self._complaints.add(
            "lines that are not text",
            f"line {number}: it holds a zero byte, or is not {self._cutter.encoding} "
            "(see --encoding). It is dropped.",
        )


def _lines(numbered: list[tuple[int, str]]) -> Lines:
    text = columns.texts([line + "\n" for _, line in numbered])
    return Lines(text, np.array([number for number, _ in numbered], np.int64))


def _not_text() -> DataError:
    return DataError(
        "it is not text. Give CSV or JSON Lines, or name its encoding with --encoding."
    )


def _continuing(earlier: Form, own: Form) -> Form:
    """The form of a text whose rows follow those of a table, and keep their names."""
    values_at = tuple(own.values_at[at] for at in matched(own, earlier))
    own = replace(own, values=earlier.values, values_at=values_at)
    if earlier.time is None:
        return replace(own, time=None, time_at=(), is_dated=False, names_its_zone=False)
    if own.is_dated != earlier.is_dated:
        raise DataError(
            "its times and those of the earlier rows do not match: only one of the two has "
            "dates. Is it the right file?"
        )
    return own


def _describe(form: Form) -> None:
    def listed(names: Sequence[str]) -> str:
        more = f" and {len(names) - 12:,} more" if len(names) > 12 else ""
        return ", ".join(map(quoted, names[:12])) + more

    if len(form.header) > 1:
        time = f", and the times in {quoted(form.time)}" if form.time else ""
        held = "tokens" if form.has_tokens else "values"
        report.note(f"the {held} are in {listed(form.values[: form.has_tokens or None])}{time}.")
    used = set(form.places)
    if unused := [name or str(at + 1) for at, name in enumerate(form.header) if at not in used]:
        report.note(f"left out: {listed(unused)}.")
