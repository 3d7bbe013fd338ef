"""A batch: several series of one table, which a stage works on in one pass."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.arrays import BoolArray, IntArray, Spans
from surprise_cli.errors import DataError
from surprise_cli.report import Level
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import series

# A batch is large enough for a call's fixed cost to vanish, and small enough to share out.
MOST_SERIES, MOST_ROWS = 2_000, 20_000

_POSITIONS = ("start", "end", "first")


class RefusalError(DataError):
    """The series of a batch that are `wrong` fail for one reason. The others can be tried again."""

    def __init__(self, wrong: BoolArray, complaint: str, place: str = "") -> None:
        super().__init__(complaint, place)
        self.wrong = wrong


class FailuresError(Exception):
    """Some series of a batch fail, each for its own reason. The others can be tried again."""

    def __init__(self, errors: dict[int, DataError]) -> None:
        self.errors = errors


class UnalikeError(Exception):
    """The series of a batch can be worked on together only with those of the same `group`."""

    def __init__(self, group: IntArray) -> None:
        self.group = group


@dataclass(frozen=True)
class Result:
    """The result of each series in a batch, one after the other."""

    table: pa.Table
    counts: IntArray
    """The rows of each series."""


@dataclass(frozen=True)
class Batch:
    """Series `i` is the `rows[i]` of `table`, and no rows lie between one series and the next."""

    table: pa.Table
    rows: Spans
    said: list[tuple[int, Level, str]] = field(default_factory=list)
    """The warnings and notes so far, each with the series that it is about."""

    def __len__(self) -> int:
        return len(self.rows)

    @staticmethod
    def of(table: pa.Table) -> "Batch":
        """All series of a table, in the order in which they first appear."""
        return Batch(*series.sorted_out(table))

    @cached_property
    def names(self) -> list[str | None]:
        if "series" not in self.table.column_names:
            return [None] * len(self)
        if len(self) == 1:
            return [series.name_of(self.table)]
        names = columns.as_text(columns.take(self.table["series"], self.rows.start))
        return [name or "" for name in names.to_pylist()]

    def each(self) -> Iterator[pa.Table]:
        """Each series as a table."""
        for start, length in zip(self.rows.start.tolist(), self.rows.length.tolist(), strict=True):
            yield self.table.slice(start, length)

    def take(self, which: IntArray) -> "Batch":
        """Some of the series, in the order given. Neighbors are not copied."""
        rows = self.rows[which]
        if (np.diff(which) == 1).all():
            table = self.table.slice(rows.start[0], rows.end[-1] - rows.start[0])
        else:
            table = self.table.take(columns.numbers(rows.members()))
        return Batch(table, Spans.end_to_end(rows.length))

    def in_parts(self, most_series: int = MOST_SERIES) -> Iterator["Batch"]:
        """The series in batches of a bounded size. A long series has one to itself."""
        first = 0
        while first < len(self):
            fitting = int(
                np.searchsorted(self.rows.end, self.rows.start[first] + MOST_ROWS, side="right")
            )
            last = max(first + 1, min(fitting, first + most_series))
            yield self.take(np.arange(first, last))
            first = last

    def warn(self, which: BoolArray, message: str) -> None:
        """Give one warning about each of some series."""
        self.said.extend((at, "warning", message) for at in np.flatnonzero(which).tolist())

    def note(self, messages: Iterable[str]) -> None:
        """Give a note about every series."""
        self.said.extend((at, "note", message) for at, message in enumerate(messages))

    def refuse(self, wrong: BoolArray, complaint: str) -> None:
        """Let the series that are `wrong` fail, if there are any."""
        if wrong.any():
            raise RefusalError(wrong, complaint)

    def require_same(self, traits: Sequence[Hashable]) -> None:
        """Go on only if all series have the same trait. Else those that do are taken together."""
        group = {trait: at for at, trait in enumerate(dict.fromkeys(traits))}
        if len(group) > 1:
            raise UnalikeError(np.array([group[trait] for trait in traits]))

    def result(self, table: pa.Table, owner: IntArray | None = None) -> Result:
        """A table whose positions are rows of the batch, with each counted within its series.

        `owner` is the series of each row, in order. Without it, the rows are those of the batch.
        """
        if len(self) == 1:
            return Result(table, np.array([len(table)]))
        counts = self.rows.length if owner is None else np.bincount(owner, minlength=len(self))
        shift = columns.numbers(np.repeat(self.rows.start, counts))
        for at, name in enumerate(table.column_names):
            if name in _POSITIONS:
                table = table.set_column(at, name, pc.subtract(table[name], shift))
        return Result(table, counts)
