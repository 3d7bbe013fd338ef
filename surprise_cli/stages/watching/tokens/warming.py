"""What a new sequence knows from the start, if there is a reference."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.events.listeners import FEWEST_IN_A_NAMESAKE, Events, Listeners
from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.errors import DataError
from surprise_cli.stages.watching.heeding import Heeding
from surprise_cli.stages.watching.roster import LogRoster
from surprise_cli.stages.watching.settings import Settings
from surprise_cli.stages.watching.tokens.coding import Coded, coded
from surprise_cli.stages.watching.tokens.dictionary import Dictionary
from surprise_cli.stages.watching.tokens.gaps import Gaps
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import require_rows, series
from surprise_cli.tables.reference import Reference
from surprise_cli.tables.stream import Complaints, Form, TokenRows, rows_of


class TokenTeacher:
    """Teaches the reference to a spare model, from which a new series copies."""

    def __init__(
        self,
        settings: Settings,
        form: Form,
        new_listeners: Callable[[], Listeners],
        heeding: Heeding,
        dictionary: Dictionary,
    ) -> None:
        given = Reference.of(settings.reference)
        self._reference = Reference(given.table, given.source)
        self._settings, self._form, self._new_listeners = settings, form, new_listeners
        self._heeding, self._dictionary, self._complaints = heeding, dictionary, Complaints()

    def taught(self, name: str | None) -> Listeners:
        """A model of the reference's series of this name if that is long, or else of all."""
        named = None if name is None else pa.table({"series": columns.texts([name])})
        is_long = self._reference.prepared(named, _count_rows) >= FEWEST_IN_A_NAMESAKE
        return self._reference.prepared(named if is_long else None, self._learn)

    def _learn(self, parts: list[pa.Table]) -> Listeners:
        require_rows(self._reference.table)
        rows, form = self._read(pa.concat_tables(parts))
        tokens, lengths = coded(rows), list(map(len, parts))
        if not tokens.keys.any():
            raise DataError('it holds no tokens: the column "symbol" is empty.')
        self._dictionary.add_reference(tokens)
        seconds = None if self._form.time is None else _steadied(rows, tokens)
        usable = np.flatnonzero((tokens.keys > 0) & (seconds is None or seconds > -np.inf))
        borders = np.searchsorted(usable, np.cumsum([0, *lengths])).tolist()
        listeners = self._new_listeners()
        listeners.make_room(1)
        for part, (first, end) in zip(parts, pairwise(borders), strict=True):
            at = usable[first:end]
            own = None if seconds is None else seconds[at]
            clock = None if own is None else self._settings.clock(form, own)
            # Its rows are not counted, so they come before row 0.
            events = Events(tokens.keys[at], tokens.is_grave[at], at - len(rows), clock)
            for stretch in self._stretches(series.name_of(part), at, rows.values[at, 1], own):
                listeners.learn(0, events[stretch])
        return listeners

    def _read(self, table: pa.Table) -> tuple[TokenRows, Form]:
        if "symbol" not in table.column_names:
            raise DataError(
                "it has numbers, but the series has tokens. Give a reference with tokens."
            )
        rows, form = rows_of(table, None, self._settings.dates, self._complaints, has_tokens=True)
        assert isinstance(rows, TokenRows)
        if self._form.is_dated and not form.is_dated:
            raise DataError(
                "it has no dates, but the series has them. Give a reference with dates."
            )
        return rows, form

    def _stretches(
        self, name: str | None, rows: IntArray, lengths: FloatArray, seconds: FloatArray | None
    ) -> list[slice]:
        """The runs of heeded tokens that nothing interrupts."""
        gaps = Gaps(1)
        gaps.start(0)
        is_heeded = partial(self._heeding.in_reference, name, len(rows), seconds)
        heeded, follows_gap = gaps.find(np.zeros_like(rows), rows, lengths, seconds, is_heeded)
        borders = [0, *np.flatnonzero(follows_gap).tolist(), len(rows)]
        return [slice(a, b) for a, b in pairwise(borders) if a < b and heeded[a]]


def _count_rows(parts: list[pa.Table]) -> int:
    return sum(map(len, parts))


def _steadied(rows: TokenRows, tokens: Coded) -> FloatArray | None:
    """The times as they would be taken in the input, where a wrong one does no harm."""
    if rows.seconds is None:
        return None
    admitted = LogRoster(1).admit(rows.series, rows.seconds, tokens.keys)
    return np.concatenate([part.seconds for part in admitted if part.seconds is not None])
