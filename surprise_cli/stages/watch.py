"""`watch`: judge each row as it arrives, by the rows before it."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from typing import Any, Self
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from surprise_cli.choices import DateOrder, Direction
from surprise_cli.errors import DataError
from surprise_cli.stages.inputs import STREAM, in_python, with_dates
from surprise_cli.stages.timing import period_as_text
from surprise_cli.stages.watching import saving
from surprise_cli.stages.watching.session import Session
from surprise_cli.stages.watching.settings import BINDING, Settings
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import ALARM_LEVEL, WIDE, building
from surprise_cli.tables.kinds.series import join
from surprise_cli.tables.objects.data import Data
from surprise_cli.tables.output.targets import Target
from surprise_cli.tables.reference import Reference


class Watcher:
    """Takes rows one by one or in batches, and raises an alarm as soon as it knows.

    The keywords are those of `detect`. With `scores`, it gives each new row's score in place of
    the alarms. A number whose time is not later than its series' last is skipped. Tokens may share
    a time, and run out of order.
    """

    def __init__(
        self,
        *,
        reference: Data | Reference | None = None,
        direction: Direction = "both",
        timezone: str | ZoneInfo | None = None,
        period: int | str | timedelta | None = None,
        counter: bool = False,
        ignore: Data | Reference | None = None,
        threshold: float = ALARM_LEVEL,
        scores: bool = False,
        dates: DateOrder | None = None,
    ) -> None:
        with in_python():
            tables = STREAM.settings({"reference": reference, "ignore": ignore})
        self._session = Session(
            Settings(
                reference=tables["reference"],
                direction=direction,
                timezone=None if timezone is None else str(timezone),
                period=period_as_text(period),
                counter=counter,
                ignore=tables["ignore"],
                threshold=threshold,
                scores=scores,
                dates=dates,
            )
        )

    @classmethod
    def load(cls, path: Target, **options: Any) -> Self:
        """Go on from a state that `save` or the command wrote.

        The state supplies `direction`, `timezone`, `period` and `counter`, and refuses other
        values. The other keywords are not kept in it, so give them again.
        """
        kept = saving.options_in(path)
        watcher = cls(**{name: kept[f"--{name}"] for name in BINDING} | options)
        watcher._session = Session(watcher._session.settings, path)
        return watcher

    def save(self, path: Target) -> None:
        """Write all that it knows, whole or not at all. It takes no lock."""
        self._session.save(path)

    def add(
        self,
        value: float | Mapping[str, float | None] | None,
        time: str | date | float | None = None,
        series: str | None = None,
    ) -> dict[str, Any] | None:
        """Judge one row, and give its alarm if it raises one.

        `value` is a number, `None` for a gap, or a mapping from columns to those for a wide row.
        `time` is text, a `datetime`, or a number such as the seconds from 1970.
        """
        named = value if isinstance(value, Mapping) else {"": value}
        try:
            numbers = np.array(list(named.values()), np.float64).reshape(len(named), 1)
        except (TypeError, ValueError):
            raise DataError(f"expected a number or a mapping to numbers, not {value!r}.") from None
        names = [f"{WIDE}{name}" for name in named] if named is value else ["value"]
        cells = dict(zip(names, map(columns.numbers, numbers), strict=True))
        return self._add(cells, time=time, series=series)

    def add_token(
        self,
        symbol: str | None,
        time: str | date | float | None = None,
        series: str | None = None,
        template: str | None = None,
    ) -> dict[str, Any] | None:
        """As `add`, for a token, or for a gap if `symbol` is `None`. Alarms show its `template`."""
        own = "" if symbol is None else symbol
        return self._add({}, symbol=own, time=time, series=series, template=template)

    def feed(self, batch: Data) -> pa.Table:
        """Judge a list, an array, a series or a frame, and give the alarms. Batches may overlap.

        A table with a column `symbol`, and with no column of values, holds tokens.
        """
        self._session.start_input()
        if STREAM.takes_as_it_is(batch):
            found = self._take(batch)
        else:
            with in_python():
                found = self._take(self._table_of(batch))
        return join(found) if found else self._session.empty_table()

    def _table_of(self, batch: Data) -> pa.Table:
        form = self._session.form
        is_plain = isinstance(batch, list | tuple) or (
            type(batch) is np.ndarray and batch.dtype.kind in "fiubUO"
        )
        if is_plain and not (form and form.has_tokens):
            with suppress(TypeError, ValueError, OverflowError):  # Then it holds more than numbers.
                return building.from_values(np.asarray(batch, np.float64))
        from surprise_cli.tables.objects import batches, opening

        frame = opening.frame_of(batch)
        return batches.batch_of(frame, STREAM.layout_for(frame, {}), form)

    def _add(self, cells: dict[str, pa.Array], **texts: object) -> dict[str, Any] | None:
        given = {name: columns.texts([str(one)]) for name, one in texts.items() if one is not None}
        found = self._take(pa.table(cells | given))
        return dict(found[0].to_pylist()[0]) if found else None

    def _take(self, table: pa.Table) -> list[pa.Table]:
        return list(self._session.take(self._session.rows_in(table)))


def watch(table: Data, /, **options: Any) -> pa.Table:
    """The alarms that a `Watcher` with these keywords raises on a list, an array or a frame."""
    with in_python():
        watcher = Watcher(**STREAM.settings(with_dates(Watcher, table, options), table))
    found = watcher.feed(table)
    watcher._session.sum_up()
    return found


watch.__dict__["reads"] = STREAM
