"""Rows of a known form on their way through the roster and the models.

This is what numbers and tokens share. `numbers.py` and `tokens/` have the rest.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Generic

import numpy as np
import pyarrow as pa

from surprise_cli.kernels import arrivals
from surprise_cli.stages.watching.heeding import Heeding
from surprise_cli.stages.watching.models import Method, Models
from surprise_cli.stages.watching.remarks import Remarks
from surprise_cli.stages.watching.roster import Admitted, Roster
from surprise_cli.stages.watching.settings import Settings
from surprise_cli.tables import state
from surprise_cli.tables.stream import Complaints, Form, Rows

# A batch holds up to 131,072 values, which bounds the scratch memory and the wait after a signal.
_BATCH = 1 << 17


class Judge(ABC, Generic[Method]):
    def __init__(
        self,
        settings: Settings,
        form: Form,
        roster: Roster,
        models: Models[Method],
        has_names: bool,
        complaints: Complaints,
    ) -> None:
        self.settings, self.form, self.roster = settings, form, roster
        self.models: Models[Method] = models
        self.first_time: str | None = None
        """The first time ever seen, which shows how the times of `--ignore` are meant."""
        self.remarks = Remarks(roster, models.monitors, has_names, complaints)
        self._has_names = has_names
        self._heeding: Heeding | None = None

    def take(self, rows: Rows) -> Iterator[pa.Table]:
        """The alarms or scores of these rows, in their order, in tables that are not empty."""
        if not len(rows):
            return
        if self.first_time is None and (time := _first_time(rows)):
            self.first_time, self._heeding = time, None
        if self._heeding is None:
            self._prepare()
        step = max(1, _BATCH // len(self.form.values))
        for start in range(0, len(rows), step):
            for table in self._tables(rows.part(slice(start, start + step))):
                if table is not None and len(table):
                    yield table

    @abstractmethod
    def empty_table(self) -> pa.Table:
        """The output without rows."""

    def other_columns(self) -> state.Arrays:
        """An empty array for each column of a state's rows that are no series."""
        return {}

    def other_groups(self) -> Iterator[state.Group]:
        """The rows of a state that are no series."""
        return iter(())

    def restore_other(self, group: state.Group) -> None:
        raise state.damaged()

    @abstractmethod
    def _tables(self, batch: Rows) -> Iterator[pa.Table | None]:
        """The output for a batch that is not too long."""

    @abstractmethod
    def _take_the_reference(self, heeding: Heeding) -> None:
        """Get ready for `_taught`."""

    @abstractmethod
    def _taught(self, name: str | None) -> Method:
        """What the reference teaches a new series, in the first place of a spare model."""

    def _receive(self, admitted: Admitted, times: pa.Array | None) -> bool:
        """Remark on these rows and start the models that they need. Say whether any is new."""
        assert self._heeding
        fates = admitted.fates
        self.remarks.on_rows(admitted, times)
        if not (fates <= arrivals.UNWATCHED).any():
            return False
        self.models.monitors.make_room(len(self.roster.owners))
        is_start = (fates == arrivals.FIRST) | (fates == arrivals.RESTARTED)
        for place in admitted.places[is_start].tolist():
            name = self._name_at(place)
            taught = None if self.settings.reference is None else self._taught(name)
            self.models.start(place, taught)
            self._heeding.seat(place, name)
            self.remarks.on_start(place)
        return True

    def _prepare(self) -> None:
        heeding = Heeding(self.settings, self.form, self.first_time)
        if self.settings.reference is not None:
            self._take_the_reference(heeding)
        places = np.arange(len(self.roster.owners))
        for place in places.tolist():
            heeding.seat(place, self._name_at(place))
        for place in np.flatnonzero(self.models.monitors.is_learning(places)).tolist():
            self.remarks.on_start(place)
        self._heeding = heeding

    def _name_at(self, place: int) -> str | None:
        return self.roster.names[self.roster.owners[place]] if self._has_names else None


def _first_time(rows: Rows) -> str | None:
    if rows.time is None or rows.seconds is None:
        return None
    timed = np.flatnonzero(~np.isnan(rows.seconds))
    return str(rows.time[timed[0]].as_py()) if len(timed) else None
