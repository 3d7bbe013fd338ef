"""`--ignore` for rows that arrive in batches, of many series at once."""

import numpy as np
import pyarrow as pa

from surprise_cli import limits
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.stages.ignoring import bounds
from surprise_cli.stages.timing import zone_named
from surprise_cli.stages.watching.settings import Settings
from surprise_cli.tables import columns
from surprise_cli.tables.reference import Reference
from surprise_cli.tables.roles import stretches
from surprise_cli.tables.roles.labels import by_name
from surprise_cli.tables.stream import Form

_EVERY_SERIES, _NO_SERIES = -1, -2


class Heeding:
    """Which samples lie outside the stretches to ignore."""

    def __init__(self, settings: Settings, form: Form, first_time: str | None) -> None:
        """Times are read in the light of the first that the watcher ever saw, never of a batch."""
        parts = {} if settings.ignore is None else by_name(Reference.of(settings.ignore).table)
        self._named = [name for name in parts if name]
        self._numbers = {name: number for number, name in enumerate(self._named)}
        stamps = pa.table({"time": columns.texts([first_time or "0"])})
        dates, zone = settings.dates or form.dates, zone_named(settings.timezone)
        listed = [
            (
                self._numbers.get(name or "", _EVERY_SERIES),
                *bounds(one, stamps, form.time is not None, dates, zone),
            )
            for name, part in parts.items()
            for one in stretches.listed(part)
        ]
        self._stretches = np.array(listed, np.float64).reshape(-1, 4)
        self._number_at = np.full(limits.WATCHED, _NO_SERIES)

    def seat(self, place: int, name: str | None) -> None:
        """From now on, this place is that of the series `name`."""
        self._number_at[place] = self._number_of(name)

    def at_places(
        self,
        places: IntArray,
        rows: IntArray,
        seconds: FloatArray | None,
        since: FloatArray | None = None,
    ) -> BoolArray:
        """With `since`, no stretch may lie between those times and the samples' own either."""
        return self._heeded(self._number_at[places], rows, seconds, since)

    def in_reference(
        self,
        name: str | None,
        count: int,
        seconds: FloatArray | None,
        since: FloatArray | None = None,
    ) -> BoolArray:
        """A reference's rows have no positions, so only stretches of time apply to them."""
        return self._heeded(
            np.full(count, self._number_of(name)), np.full(count, -1), seconds, since
        )

    def _number_of(self, name: str | None) -> int:
        if not self._named:
            return _NO_SERIES
        own = name if name in self._numbers else stretches.name_among(self._named, name)
        return self._numbers.get(own or "", _NO_SERIES)

    def _heeded(
        self,
        numbers: IntArray,
        rows: IntArray,
        seconds: FloatArray | None,
        since: FloatArray | None,
    ) -> BoolArray:
        heeded = np.ones(len(rows), np.bool_)
        owner, is_time, first, last = self._stretches.T
        for in_seconds, where in enumerate([rows, seconds] if len(rows) and len(owner) else []):
            if where is None:
                continue
            earliest = since if in_seconds and since is not None else where
            near = (is_time == in_seconds) & (first <= where.max()) & (last > earliest.min())
            for at in np.flatnonzero(near):
                inside = (where >= first[at]) & (earliest < last[at])
                heeded &= ~(inside & ((owner[at] == _EVERY_SERIES) | (numbers == owner[at])))
        return heeded
