"""Rows of a known form on their way through the roster and the models."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from surprise_cli.arrays import IntArray
from surprise_cli.kernels import arrivals
from surprise_cli.stages.watching.heeding import Heeding
from surprise_cli.stages.watching.models import Models
from surprise_cli.stages.watching.output import Output
from surprise_cli.stages.watching.remarks import Remarks
from surprise_cli.stages.watching.roster import Admitted, Roster
from surprise_cli.stages.watching.settings import Settings
from surprise_cli.stages.watching.warming import Teacher
from surprise_cli.tables import columns
from surprise_cli.tables.stream import Complaints, Form, Rows

# A batch holds up to 131,072 values, which bounds the scratch memory and the wait after a signal.
_BATCH = 1 << 17


class Judge:
    def __init__(self, settings: Settings, form: Form, complaints: Complaints) -> None:
        self.settings, self.form = settings, form
        layout = settings.layout
        self._splits = layout is not None and len(form.values) > 1 and not layout.jointly
        self._wide = list(form.values) if len(form.values) > 1 and not self._splits else []
        self._rules = settings.rules(form)
        self.first_time: str | None = None
        """The first time ever seen, which shows how the times of `--ignore` are meant."""
        self.roster = Roster(len(self._wide) or 1)
        self.models = Models(self._rules, len(self._wide) or 1)
        has_names = self._splits or form.series is not None
        self.output = Output(has_names, form.time is not None, self._wide, settings.scores)
        self.remarks = Remarks(self.roster, self.models.monitors, has_names, complaints)
        self._heeding: Heeding | None = None
        self._teacher: Teacher | None = None

    def take(self, rows: Rows) -> Iterator[pa.Table]:
        """The alarms or scores of these rows, in their order, in tables that are not empty."""
        if not len(rows.values):
            return
        if self._heeding is None:
            self._prepare(rows)
        step = max(1, _BATCH // len(self.form.values))
        for start in range(0, len(rows.values), step):
            batch = _part(rows, slice(start, start + step))
            batch = _stacked(batch, self.form.values) if self._splits else batch
            for admitted in self.roster.admit(batch.series, batch.seconds, batch.values):
                table = self._judge(admitted, _part(batch, admitted.span))
                if table is not None and len(table):
                    yield table

    def empty_table(self) -> pa.Table:
        places, values = np.empty(0, np.int64), np.empty((0, len(self._wide) or 1))
        return self.output.empty(
            self.models.monitors.judge(places, np.empty(0), values, places > 0)
        )

    def _prepare(self, first: Rows) -> None:
        if self.first_time is None and first.time is not None:
            self.first_time = first.time[0].as_py()
        heeding = Heeding(self.settings, self.form, self.first_time)
        if self.settings.reference is not None:
            self._teacher = Teacher(self.settings, self.form, self._wide, self._rules, heeding)
        for place in range(len(self.roster.owners)):
            heeding.seat(place, self._name_at(place))
        for place in np.flatnonzero(
            self.models.monitors.is_learning(np.arange(len(self.roster.owners)))
        ).tolist():
            self.remarks.on_start(place)
        self._heeding = heeding

    def _name_at(self, place: int) -> str | None:
        return self.roster.names[self.roster.owners[place]] if self.output.has_names else None

    def _start_models(self, places: IntArray) -> None:
        assert self._heeding
        self.models.monitors.make_room(len(self.roster.owners))
        for place in places.tolist():
            name = self._name_at(place)
            self.models.start(place, self._teacher.taught(name) if self._teacher else None)
            self._heeding.seat(place, name)
            self.remarks.on_start(place)

    def _judge(self, admitted: Admitted, batch: Rows) -> pa.Table | None:
        assert self._heeding
        fates, names = admitted.fates, self.roster.names
        self.remarks.on_rows(admitted, batch.time)
        if not (fates <= arrivals.UNWATCHED).any():
            return None
        self._start_models(
            admitted.places[(fates == arrivals.FIRST) | (fates == arrivals.RESTARTED)]
        )

        judged = np.flatnonzero(fates < arrivals.LEAP)
        chosen = slice(None) if len(judged) == len(fates) else judged  # A slice copies nothing.
        places, rows = admitted.places[chosen], admitted.rows[chosen]
        seconds = None if batch.seconds is None else batch.seconds[chosen]
        verdicts = self.models.monitors.judge(
            places,
            rows.astype(np.float64) if seconds is None else self.settings.clock(self.form, seconds),
            batch.values[chosen],
            self._heeding.at_places(places, rows, seconds),
        )
        alarms = verdicts.alarms
        starts, start_times = self.models.trace(places, rows, _times(batch, judged), alarms)
        self.remarks.on_progress()

        if self.settings.scores:
            new = np.flatnonzero(fates <= arrivals.UNWATCHED)
            return self.output.scores(
                names,
                admitted.slots[new],
                admitted.rows[new],
                _times(batch, new),
                None if self.settings.counter else batch.values[new, 0],
                verdicts,
                fates[new] < arrivals.LEAP,
            )
        if not alarms:
            return None
        raised = judged[[alarm.at for alarm in alarms]]
        owners = [names[slot] for slot in admitted.slots[raised].tolist()]
        return self.output.alarms(alarms, owners, admitted.rows[raised], starts, start_times)


def _times(rows: Rows, which: IntArray) -> pa.Array | None:
    if rows.time is None or len(which) == len(rows.time):
        return rows.time
    return columns.take(rows.time, which)


def _part(rows: Rows, span: slice) -> Rows:
    return Rows(
        series=None if rows.series is None else rows.series[span],
        time=None if rows.time is None else columns.whole(rows.time[span].cast(pa.string())),
        seconds=None if rows.seconds is None else np.ascontiguousarray(rows.seconds[span]),
        values=np.ascontiguousarray(rows.values[span]),
    )


def _stacked(rows: Rows, names: tuple[str, ...]) -> Rows:
    """Each column as a series of its own, with a row for each cell."""
    count, width = rows.values.shape
    which, labels = np.zeros(count, np.int64), list(names)
    if rows.series is not None:
        codes, dictionary = columns.codes_and_names(rows.series)
        used, which = np.unique(codes, return_inverse=True)
        inner = dictionary.take(columns.numbers(used, used >= 0)).to_pylist()
        labels = [f"{name}:{series or ''}" for series in inner for name in names]
    stacked = (which[:, None] * width + np.arange(width)).ravel().astype(np.int32)
    source = np.repeat(np.arange(count), width)
    return Rows(
        series=columns.coded(stacked, columns.texts(labels)),
        time=_times(rows, source),
        seconds=None if rows.seconds is None else rows.seconds[source],
        values=rows.values.reshape(-1, 1),
    )
