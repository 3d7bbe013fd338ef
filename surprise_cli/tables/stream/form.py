"""What was decided about a stream, and the rows that are read from it."""

from dataclasses import asdict, dataclass, fields
from typing import Any, Literal, get_args

import pyarrow as pa

from surprise_cli.arrays import FloatArray
from surprise_cli.errors import DataError
from surprise_cli.tables.layout import DateOrder

Syntax = Literal["delimited", "json", "table"]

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
    """With "table", the rows came from memory, and the fields below are unset."""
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

    @property
    def places(self) -> tuple[int, ...]:
        """The places of all columns that are read."""
        return (*self.series_at, *self.time_at, *self.values_at)

    def as_dict(self) -> dict[str, Any]:
        """The form in the types of JSON."""
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in asdict(self).items()
        }

    @staticmethod
    def from_dict(stored: object) -> "Form":
        """The inverse of `as_dict`. Anything else is a `DataError`."""
        if isinstance(stored, dict) and set(stored) == {field.name for field in fields(Form)}:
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
        and holds((form.is_dated, form.names_its_zone), bool)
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
    return form.syntax == "table" or (
        len(form.values_at) == len(form.values)
        and len(form.time_at) in ((0,) if form.time is None else (1, 2))
        and len(form.series_at) == (form.series is not None)
        and all(0 <= place < len(form.header) for place in form.places)
    )
