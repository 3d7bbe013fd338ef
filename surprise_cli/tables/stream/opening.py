"""The first lines of a stream, which are held until one of them settles its form."""

import re
from dataclasses import dataclass, replace

from surprise_cli import limits, report
from surprise_cli.errors import DataError, counted, quoted
from surprise_cli.tables.formats import json_lines
from surprise_cli.tables.formats.dialect import cells_of, is_comment, sort_of
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.stream import choosing, instants, records, shapes
from surprise_cli.tables.stream.form import Form
from surprise_cli.tables.stream.headers import is_tail_banner

# An input is no table if so many lines, or characters, hold no row.
_MOST_LINES, _MOST_CHARACTERS = 100, 4 * limits.LINE
# Times are given up, or a JSON key is taken to be absent, after so many rows without.
_PATIENCE = 10
# A log may start within a stack trace, whose rows have no time.
_PATIENCE_WITH_TOKENS = _MOST_LINES - 10
_BAD_FIRST_LINES = 3
_MOST_TITLES, _LONGEST_TITLE = 20, 500
_REMEDY = (
    "Give CSV, JSON Lines or a number on each line, and pick the values with -c. "
    "Pass a log through surprise templates, and read other text with --tokens."
)

# What is left of a row that lost its start: part of a time, a word, or nothing.
_may_be_cut = re.compile(r"(?!\d{4}[-/.]\d)(?:0\d|.*\d[-/:]\d|[^-+.\d]|$)").match
_has_iso_date = re.compile(r"\d{4}-\d\d-\d\d").search
_has_delimiter = re.compile("[\t;|,]").search
# Such as "(UTC),(kW)" or "s,kW".
_is_units = re.compile(r"(?=.*[\[(])\D*|[^\d,;\t|]{0,2}(?:[,;\t|][^\d,;\t|]{0,4})+").fullmatch


@dataclass(frozen=True)
class Settled:
    form: Form
    lines: list[tuple[int, str]]
    """The lines that were held and are still to be read, each with its number."""


class Opening:
    """Takes lines until the form is known. Nothing but the lines and the layout bears on it."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.held: list[tuple[int, str]] = []
        self._count = self._characters = self._untimed = self._keyless = 0
        self._absent_key: DataError | None = None
        self._doubtful: tuple[int, shapes.Shape] | None = None

    def add(self, number: int, line: str) -> Settled | None:
        """Take one more line."""
        if is_tail_banner(line):
            return None
        if not line.strip() or is_comment(line):
            if line.strip() and self.held and is_comment(self.held[-1][1]):
                self.held.pop()  # Only the last comment can be a header.
            if len(self.held) < 2 * _MOST_LINES and len(line) <= _LONGEST_TITLE:
                self.held.append((number, line))
            return None
        if not self._count and (line.strip() == "[" or _is_json_array(line)):
            raise DataError(
                "it is a JSON array. Put one object on each line, for example with jq -c '.[]'."
            )
        if (number, line) == next(iter(self._filled()), None):
            return None  # The header of a file that is read again.
        above = [text for _, text in self.held]
        self.held.append((number, line))
        self._count += 1
        self._characters += len(line)
        if (record := records.record_of(line)) is not None:
            settled = self._by_record(record)
        elif line.lstrip().startswith("{") or ('":' in line and line.rstrip().endswith("}")):
            settled = None  # a broken record, whose commas would make it look like CSV
        else:
            settled = self._by_line(line, above)
        if not settled and (self._count >= _MOST_LINES or self._characters > _MOST_CHARACTERS):
            raise self._no_table()
        return settled

    def finish(self) -> Settled | None:
        """At the end of an input, after which more lines may come."""
        if self._doubtful and (settled := self._by_shape(*self._doubtful)):
            return settled
        if self._absent_key:
            raise self._absent_key
        lines = list(dict.fromkeys(line for _, line in self._filled()))
        if not lines:
            return None
        is_headed = shapes.has_known_header(lines, self._layout)
        if len(lines) == 1 and (is_headed or _may_be_header(lines[0])):
            report.note("it has a header, but no rows yet.")
            return None
        # A table that is still short may have had nothing but bad lines so far.
        is_headed |= bool(_has_delimiter(lines[0])) and _may_be_header(lines[0])
        if not (self._untimed or (is_headed and len(lines) <= 1 + _BAD_FIRST_LINES)):
            raise self._no_table()
        report.warn(f"line {self.held[-1][0]}: there is no usable row up to here.")
        return None

    def _filled(self) -> list[tuple[int, str]]:
        return [(at, line) for at, line in self.held if line.strip() and not is_comment(line)]

    def _by_record(self, record: dict[str, object]) -> Settled | None:
        if len(record) > limits.COLUMNS:
            raise DataError(f"it has {len(record):,} keys, and the limit is {limits.COLUMNS:,}.")
        cells = list(map(records.text_of, record.values()))
        blank = Form((), syntax="json", header=tuple(record))
        try:
            form = choosing.with_roles(blank, cells, self._layout) if record else None
        except DataError as error:
            self._absent_key, self._keyless = error, self._keyless + 1
            if self._keyless >= _PATIENCE:
                raise
            return None
        self._absent_key = None
        form = form and self._with_times(form, cells)
        if form is None:
            return None
        choosing.warn_of_near_numbers(form, cells, self._layout)
        return Settled(form, self.held)

    def _by_line(self, line: str, above: list[str]) -> Settled | None:
        if (shape := shapes.shape_of(line, above, self._layout)) is None:
            return None
        at, earlier, self._doubtful = len(above), self._doubtful, None
        if earlier and _are_alike(earlier[1], shape):
            return self._by_shape(*earlier) or self._by_shape(at, shape)
        if shape.header_at is None and _needs_a_second(shape, above):
            self._doubtful = None if self._untimed else (at, shape)
            if self._doubtful:
                return None
        return self._by_shape(at, shape)

    def _by_shape(self, at: int, shape: shapes.Shape) -> Settled | None:
        layout = self._layout
        hints = layout.delimiter, layout.decimal, layout.columns, layout.time, layout.by
        is_guess = shape.header_at is None and not any(hints)
        if is_guess and re.fullmatch(r"-?\d{1,8},\d+", self.held[at][1].strip()):
            raise DataError(
                f"{quoted(self.held[at][1])} could be one number or two. If it is one, give "
                "--decimal , and if it is two, give --delimiter ,",
                f"line {self.held[at][0]}",
            )
        blank = Form((), syntax="delimited", delimiter=shape.delimiter, header=tuple(shape.names))
        form = choosing.with_roles(blank, shape.cells, layout)
        if not (form := form and self._with_times(form, shape.cells)):
            return None
        choosing.warn_of_near_numbers(form, shape.cells, layout)
        if shape.header_at is None:
            first = self.held.index(self._filled()[0])
            return Settled(form, self.held[at if len(shape.cells) == 1 else first :])
        titles = [line.strip() for _, line in self.held[: shape.header_at]]
        rest = self.held[shape.header_at + 1 :]
        if (
            at > shape.header_at + 1
            and len(shape.cells) > 1
            and not (form.has_tokens and _is_an_untimed_token(rest[0][1], form))
            and _is_units(rest[0][1][:_LONGEST_TITLE])
        ):
            titles.append(rest[0][1].strip())
        titles = [
            line for line in titles if 0 < len(line) <= _LONGEST_TITLE and sort_of(line) != "number"
        ]
        return Settled(replace(form, titles=tuple(titles[-_MOST_TITLES:])), rest)

    def _with_times(self, form: Form, cells: list[str]) -> Form | None:
        """None if the row is a bad one, and a later one may have a time."""
        if not form.time_at:
            return form
        cell = " ".join(cells[at] for at in form.time_at)
        if timed := instants.with_times_like(form, cell, self._layout.dates):
            return timed
        self._untimed += 1
        is_clock = instants.is_clock(cell) and sort_of(cell) == "time"
        patience = _PATIENCE_WITH_TOKENS if form.has_tokens and not cell else _PATIENCE
        if not is_clock and self._untimed < patience:
            return None
        report.warn(instants.unusable(form, cell))
        return replace(form, time=None, time_at=())

    def _no_table(self) -> DataError:
        if self._absent_key:
            return self._absent_key
        return DataError(f"found no row of numbers in {counted(self._count, 'line')}. {_REMEDY}")


def _is_an_untimed_token(line: str, form: Form) -> bool:
    cells = dict(enumerate(cells_of(line, form.delimiter)))
    return bool(cells.get(form.values_at[0])) and not any(map(cells.get, form.time_at))


def _is_json_array(line: str) -> bool:
    return line.lstrip().startswith("[") and bool(json_lines.is_json(line.encode()))


def _may_be_header(line: str) -> bool:
    """Whether a line is a list of names, or the start of a JSON record, and no sentence."""
    return line.startswith("{") or all(len(name.split()) < 4 for name in re.split("[\t;|,]", line))


def _needs_a_second(shape: shapes.Shape, above: list[str]) -> bool:
    """Whether a row without a header may be a fragment, so that the next must bear it out."""
    if _has_iso_date(" ".join(shape.cells)):
        return False
    if any(_has_delimiter(line) and not is_comment(line) for line in above):
        return True
    is_odd = _may_be_cut(shape.cells[0]) or "time" in map(sort_of, shape.cells)
    return len(shape.cells) > 1 and bool(is_odd)


def _are_alike(first: shapes.Shape, second: shapes.Shape) -> bool:
    def traits(shape: shapes.Shape) -> tuple[object, ...]:
        cell = shape.cells[0]
        parts = len(re.findall(r"\d+", cell)) if sort_of(cell) == "time" else 0
        is_iso = bool(_has_iso_date(" ".join(shape.cells)))
        return shape.delimiter, shape.names, sort_of(cell) == "text", parts, is_iso

    return traits(first) == traits(second)
