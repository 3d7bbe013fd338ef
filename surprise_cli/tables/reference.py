"""A reference: normal data, against which other series are scored."""

from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from surprise_cli.errors import DataError, within
from surprise_cli.tables.kinds import series
from surprise_cli.tables.kinds.batch import Batch

Prepared = TypeVar("Prepared")


class Reference:
    """Wrap a table in this to score many series against it, and prepare it only once."""

    def __init__(self, table: pa.Table, source: str = "") -> None:
        self.table, self.source = table, source
        self._pooled: dict[Hashable, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Reference, (self.table, self.source)

    @staticmethod
    def of(reference: "pa.Table | Reference") -> "Reference":
        return reference if isinstance(reference, Reference) else Reference(reference)

    def prepared(
        self, scored: pa.Table | None, prepare: Callable[..., Prepared], *settings: Hashable
    ) -> Prepared:
        """`prepare(parts, *settings)` for the series named like `scored`, or else for all.

        That of all is made once, even if it fails.
        """
        with self.blamed():
            at = self._namesake(None if scored is None else series.name_of(scored))
            if at is not None:
                return prepare([self._all.take(np.array([at])).table], *settings)
            if (key := (prepare, settings)) not in self._pooled:
                try:
                    self._pooled[key] = prepare(list(self._all.each()), *settings)
                except DataError as error:
                    self._pooled[key] = DataError(error.complaint, error.place)
            if isinstance(failure := self._pooled[key], DataError):
                raise DataError(failure.complaint, failure.place)
        pooled: Prepared = self._pooled[key]
        return pooled

    def namesakes(self, scored: Batch) -> Batch | None:
        """The namesake of each series, or `None` if they have none. The two sorts are not mixed."""
        found = [self._namesake(name) for name in scored.names]
        scored.require_same([at is None for at in found])
        return None if found[0] is None else self._all.take(np.array(found))

    def blamed(self) -> AbstractContextManager[None]:
        """Say of a `DataError` in the block that it lies within the reference."""
        return within(f"the reference {self.source}".strip())

    @cached_property
    def _all(self) -> Batch:
        return Batch.of(self.table)

    @cached_property
    def _numbers(self) -> dict[str | None, int]:
        return {name: at for at, name in enumerate(self._all.names)}

    def _namesake(self, name: str | None) -> int | None:
        while name and name not in self._numbers and ":" in name:
            name = name.partition(":")[2]  # One of several files has put its name first.
        return self._numbers.get(name) if len(self._numbers) > 1 else None
