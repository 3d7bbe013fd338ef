"""What was decided about a stream, and the rows that are read from it."""

from dataclasses import asdict, dataclass, fields, replace
from typing import Any, Literal, Self, get_args

import numpy as np
import pyarrow as pa

from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError
from surprise_cli.tables import columns

Syntax = Literal["delimited", "json", "table", "text"]

UNITS = (1, 10**3, 10**6, 10**9)
"""How many of each unit of time make a second."""


@dataclass(frozen=True)
class Rows:
    """Some consecutive rows of a stream."""

    series: pa.Array | None
    """The name of each row's series, dictionary-coded and never null."""
    time: pa.Array | None
    """The input's own text."""
    seconds: FloatArray | None
    """The parsed times. None is NaN."""
    values: FloatArray
    """A row for each row and a column for each of `Form.values`, C-contiguous. NaN is a gap."""

    def __len__(self) -> int:
        return len(self.values)

    def part(self, span: slice) -> Self:
        return replace(
            self,
            series=None if self.series is None else self.series[span],
            time=None if self.time is None else columns.whole(self.time[span].cast(pa.string())),
            seconds=None if self.seconds is None else np.ascontiguousarray(self.seconds[span]),
            values=np.ascontiguousarray(self.values[span]),
        )

    def times_at(self, which: IntArray) -> pa.Array | None:
        """The times of some rows, in rising order. If they are as many as all, they are all."""
        if self.time is None or len(which) == len(self.time):
            return self.time
        return columns.take(self.time, which)


@dataclass(frozen=True)
class TokenRows(Rows):
    """Rows of tokens. `seconds` is NaN where a row has no time.

    `values` has two columns: the row's `line` or NaN, and how many rows its token covers. A row
    without a symbol is a gap unless a token covers it.
    """

    symbol: pa.Array
    """Never null, and empty where the row is no token."""
    template: pa.Array | None

    def part(self, span: slice) -> Self:
        template = None if self.template is None else self.template[span]
        return replace(super().part(span), symbol=self.symbol[span], template=template)


@dataclass(frozen=True)
class Form:
    """All that it takes to read a line by itself. A column without a name goes by its number."""

    values: tuple[str, ...]
    time: str | None = None
    series: str | None = None
    is_dated: bool = False
    """Whether the times are of the calendar, spelled or counted from 1970."""
    names_its_zone: bool = False
    unit: int | None = None
    """One of `UNITS` if the times are numbers, and None if they are spelled."""
    dates: DateOrder | None = None
    """None if the dates need no order: they start with the year, or name the month."""
    decimal: str | None = None
    """None if nothing has settled the decimal mark."""
    syntax: Syntax = "table"
    """With "table", the rows came from memory, and the fields on columns below are unset. So they
    are with "text", which is cut into tokens as `--tokens` says."""
    encoding: str = "utf-8"
    delimiter: str = ","
    header: tuple[str, ...] = ()
    """The name or JSON key of every column, in the latest order. Empty strings if there is none."""
    titles: tuple[str, ...] = ()
    """The lines around the header that are no rows, such as one of units."""
    values_at: tuple[int, ...] = ()
    """The places in `header` of the values."""
    time_at: tuple[int, ...] = ()
    """None, one, or a date and a time of day."""
    series_at: tuple[int, ...] = ()
    """None or one."""
    has_tokens: bool = False
    """If so, `values` are "symbol" and the other columns that say something about a token."""

    @property
    def places(self) -> tuple[int, ...]:
        """The places of all columns that are read."""
        return (*self.series_at, *self.time_at, *self.values_at)

    def as_dict(self) -> dict[str, Any]:
        """The form in the types of JSON."""
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in asdict(self).items()
            if name != "has_tokens" or value
        }

    @staticmethod
    def from_dict(stored: object) -> "Form":
        """The inverse of `as_dict`. Anything else is a `DataError`."""
        names = {field.name for field in fields(Form)}
        if isinstance(stored, dict) and {*stored, "has_tokens"} == names:
            given: dict[str, Any] = {
                name: tuple(value) if isinstance(value, list) else value
                for name, value in stored.items()
            }
            form = Form(**given)
            if _has_right_types(form) and _is_coherent(form):
                return form
        raise DataError("its description of the input's columns is damaged.")


def _has_right_types(form: Form) -> bool:
    def holds(items: object, *kinds: type) -> bool:
        return isinstance(items, tuple) and all(type(item) in kinds for item in items)

    return (
        all(holds(names, str) for names in (form.values, form.header, form.titles))
        and all(holds(places, int) for places in (form.values_at, form.time_at, form.series_at))
        and holds((form.time, form.series), str, type(None))
        and holds((form.is_dated, form.names_its_zone, form.has_tokens), bool)
        and holds((form.encoding, form.delimiter), str)
        and form.unit in (None, *UNITS)
        and form.dates in (None, *get_args(DateOrder))
        and form.decimal in (None, ".", ",")
        and form.syntax in get_args(Syntax)
    )


def _is_coherent(form: Form) -> bool:
    try:
        form.delimiter.encode()
        "".encode(form.encoding)
    except (LookupError, ValueError):
        return False
    if not form.values or len(form.delimiter) != 1:
        return False
    if form.has_tokens and form.values[0] != "symbol":
        return False
    return form.syntax in ("table", "text") or (
        len(form.values_at) == len(form.values)
        and len(form.time_at) in ((0,) if form.time is None else (1, 2))
        and len(form.series_at) == (form.series is not None)
        and all(0 <= place < len(form.header) for place in form.places)
    )
