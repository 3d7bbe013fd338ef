"""What a new series knows from the start, if there is a reference."""

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.watch.monitors import Monitors
from surprise_cli.algorithms.watch.rules import Rules
from surprise_cli.errors import DataError, quoted
from surprise_cli.stages.watching.heeding import Heeding
from surprise_cli.stages.watching.settings import Settings
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import require_rows, series, wide
from surprise_cli.tables.reference import Reference
from surprise_cli.tables.stream import Complaints, Form, rows_of


class Teacher:
    """Teaches the reference to a spare model, from which a new series copies."""

    def __init__(
        self, settings: Settings, form: Form, names: list[str], rules: Rules, heeding: Heeding
    ) -> None:
        """`names` are the columns of a wide series, and none for another."""
        given = Reference.of(settings.reference)
        self._reference = Reference(wide.widened(given.table), given.source)
        self._settings, self._form, self._names = settings, form, names
        self._rules, self._heeding, self._complaints = rules, heeding, Complaints()

    def taught(self, name: str | None) -> Monitors:
        """A model of the reference's series of this name, or else of all of them."""
        named = None if name is None else pa.table({"series": columns.texts([name])})
        return self._reference.prepared(named, self._learn)

    def _learn(self, parts: list[pa.Table]) -> Monitors:
        require_rows(self._reference.table)
        monitors = Monitors(self._rules, len(self._names) or 1)
        monitors.make_room(1)
        for part in parts:
            rows, form = rows_of(self._alike(part), None, self._settings.dates, self._complaints)
            if form.has_tokens:
                raise DataError(
                    "it has tokens, but the series has numbers. Give a reference with numbers."
                )
            if self._form.is_dated and not form.is_dated:
                raise DataError(
                    "it has no dates, but the series has them. Give a reference with dates."
                )
            values, seconds = rows.values, rows.seconds
            if self._names:
                values = values[:, [form.values.index(name) for name in self._names]]
            if seconds is not None:
                rises = np.diff(np.maximum.accumulate(seconds), prepend=-np.inf) > 0
                if rises.sum() < len(rises) / 2 and seconds[0] > seconds[-1]:
                    raise DataError("its rows run newest first. Reverse them.")
                values, seconds = values[rises], seconds[rises]
            if seconds is None or self._form.time is None:
                clock = np.arange(-len(values), 0, dtype=np.float64)
            else:
                clock = self._settings.clock(form, seconds)
            heeded = self._heeding.in_reference(series.name_of(part), len(values), seconds)
            monitors.learn(0, clock, np.ascontiguousarray(values), heeded)
        return monitors

    def _alike(self, part: pa.Table) -> pa.Table:
        own = wide.names_of(part)
        if own and not self._names:
            raise DataError(
                "it has several columns of values, but the series has one. Pick it with -c."
            )
        if lacking := [name for name in self._names if name not in own]:
            raise DataError(f"it lacks the column {quoted(lacking[0])}. Pick columns with -c.")
        return part
