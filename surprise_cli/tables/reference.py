"""A reference: normal data, against which other series are scored."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import pyarrow as pa

from surprise_cli.errors import within
from surprise_cli.tables import series

Prepared = TypeVar("Prepared")


class Reference:
    """Wrap a table in this to score many series against it, and prepare it only once."""

    def __init__(self, table: pa.Table, source: str = "") -> None:
        self.table, self.source = table, source
        self._parts: dict[str | None, pa.Table] = {}
        self._pooled: dict[Hashable, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Reference, (self.table, self.source)

    @staticmethod
    def of(reference: "pa.Table | Reference") -> "Reference":
        return reference if isinstance(reference, Reference) else Reference(reference)

    def prepared(
        self, scored: pa.Table | None, prepare: Callable[..., Prepared], *settings: Hashable
    ) -> Prepared:
        """`prepare(parts, *settings)` for the series named like `scored`, or else for all."""
        with within(f"the reference {self.source}".strip()):
            if not self._parts:
                self._parts = {series.name_of(part): part for part in series.split(self.table)}
            name = None if scored is None else series.name_of(scored)
            while name and name not in self._parts and ":" in name:
                name = name.partition(":")[2]  # One of several files has put its name first.
            if len(self._parts) > 1 and name in self._parts:
                return prepare([self._parts[name]], *settings)
            if (key := (prepare, settings)) not in self._pooled:
                self._pooled[key] = prepare(list(self._parts.values()), *settings)
        pooled: Prepared = self._pooled[key]
        return pooled
