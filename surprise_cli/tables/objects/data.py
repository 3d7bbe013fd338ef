"""The types of the data that the Python API takes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, TypeAlias

import pyarrow as pa

GIVEN_TIME = "time of the line"
"""The column with the times that a frame has beside the lines of a log."""


@dataclass(frozen=True, repr=False)
class Frame:
    """Any Python object as Arrow columns, before it is known which column has which role."""

    table: pa.Table
    """A column without a name is called ""."""
    shape: Literal["columns", "named sequence", "sequence"] = "columns"
    """A Series of pandas or Polars is a named sequence. A list or a 1-D array is a sequence."""
    index: pa.Table | None = None
    """The levels of a pandas index."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The fields of `Layout` that were given to `tables.pick`."""

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self.options.items())
        return f"tables.pick(<{len(self.table):,} rows>{options})"


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


class ArrayLike(Protocol):
    def __array__(self) -> Any: ...


Data: TypeAlias = Iterable[Any] | ArrayLike | ArrowStream | Frame
"""A list, an array, a series, a frame, an Arrow table, or what `tables.pick` returns."""
