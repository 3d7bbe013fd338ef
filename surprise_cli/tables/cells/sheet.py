"""A file's cells as they were found, before they are taken for any kind of table."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

import pyarrow as pa

from surprise_cli.errors import DataError, quoted

_LISTED = 12


class CellError(Exception):
    """One cell of a column is wrong. `Sheet.blaming` adds where in the file it stands."""

    def __init__(self, row: int, complaint: str) -> None:
        self.row, self.complaint = row, complaint


@dataclass(frozen=True)
class Sheet:
    """Columns are known by their place, since names may be empty or repeated."""

    table: pa.Table
    locate: Callable[[int], str] = "row {}".format
    """Where in the file a row stands."""
    decimal: str | None = None
    """The decimal mark, if the format or the user settles it."""
    base_units: bool = False
    """As in `Layout`."""
    faults: Mapping[int, str] = field(default_factory=dict)
    """The columns that cannot be used, and why."""

    @cached_property
    def names(self) -> list[str]:
        return [name.strip() for name in self.table.column_names]

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        """The columns that have each name, in any letter case."""
        places: dict[str, list[int]] = {}
        for at, name in enumerate(self.names):
            places.setdefault(name.casefold(), []).append(at)
        return places

    def named(self, *names: str) -> int | None:
        """The column with the first of these names that any has, in any letter case."""
        for name in names:
            alike = self._places.get(name.casefold(), [])
            exact = [at for at in alike if self.names[at] == name]
            if len(found := exact or alike) > 1:
                raise DataError(
                    f"columns {found[0] + 1} and {found[1] + 1} are both called {quoted(name)}. "
                    "Pick one by its number."
                )
            if found:
                return found[0]
        return None

    def pick(self, wanted: str) -> int:
        """The column that a user asked for."""
        # A header's line breaks are blanks, and its "%" or "#" may be left out.
        for name in (wanted, " ".join(wanted.split()), f"%{wanted}", f"#{wanted}"):
            is_number = wanted.isdigit() and name != wanted
            if not is_number and (found := self.named(name.strip())) is not None:
                return found
        if re.fullmatch("[1-9][0-9]{0,8}", wanted) and int(wanted) <= len(self.names):
            return int(wanted) - 1
        raise DataError(f"there is no column {quoted(wanted)}. It has {self.listed()}.")

    def label(self, column: int) -> str:
        return quoted(self.names[column]) if self.names[column] else str(column + 1)

    def listed(self, columns: list[int] | None = None) -> str:
        """Columns, for a message."""
        labels = [self.label(column) for column in columns or range(len(self.names))]
        more = f" and {len(labels) - _LISTED} more" if len(labels) > _LISTED else ""
        return f"column{'s' * (len(labels) > 1)} {', '.join(labels[:_LISTED])}{more}"

    @contextmanager
    def blaming(self, column: int) -> Iterator[pa.ChunkedArray]:
        """Yield a column, and turn a `CellError` about it into an error that says where."""
        if column in self.faults:
            raise DataError(self.faults[column], f"column {self.label(column)}")
        try:
            yield self.table.column(column)
        except CellError as error:
            place = f"{self.locate(error.row)}, column {self.label(column)}"
            raise DataError(error.complaint, place) from None
