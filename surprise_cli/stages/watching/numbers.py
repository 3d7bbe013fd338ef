"""The judge of a stream of numbers."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.watch.monitors import LOOKBACK, Monitors
from surprise_cli.kernels import arrivals
from surprise_cli.stages.watching.heeding import Heeding
from surprise_cli.stages.watching.judge import Judge
from surprise_cli.stages.watching.models import Models
from surprise_cli.stages.watching.output import Output
from surprise_cli.stages.watching.roster import Admitted, Roster
from surprise_cli.stages.watching.settings import Settings
from surprise_cli.stages.watching.warming import Teacher
from surprise_cli.tables import columns
from surprise_cli.tables.stream import Complaints, Form, Rows


class NumberJudge(Judge[Monitors]):
    def __init__(self, settings: Settings, form: Form, complaints: Complaints) -> None:
        layout = settings.layout
        self._splits = layout is not None and len(form.values) > 1 and not layout.jointly
        self._wide = list(form.values) if len(form.values) > 1 and not self._splits else []
        self._rules, width = settings.rules(form), len(self._wide) or 1
        models = Models(Monitors(self._rules, width), width, LOOKBACK)
        has_names = self._splits or form.series is not None
        super().__init__(settings, form, Roster(width), models, has_names, complaints)
        self._output = Output(has_names, form.time is not None, self._wide, settings.scores)

    def empty_table(self) -> pa.Table:
        places, values = np.empty(0, np.int64), np.empty((0, len(self._wide) or 1))
        return self._output.empty(
            self.models.monitors.judge(places, np.empty(0), values, places > 0)
        )

    def _take_the_reference(self, heeding: Heeding) -> None:
        self._teacher = Teacher(self.settings, self.form, self._wide, self._rules, heeding)

    def _taught(self, name: str | None) -> Monitors:
        return self._teacher.taught(name)

    def _tables(self, batch: Rows) -> Iterator[pa.Table | None]:
        batch = _stacked(batch, self.form.values) if self._splits else batch
        for admitted in self.roster.admit(batch.series, batch.seconds, batch.values):
            part = batch.part(admitted.span)
            if self._receive(admitted, part.time):
                yield self._judge(admitted, part)

    def _judge(self, admitted: Admitted, batch: Rows) -> pa.Table | None:
        assert self._heeding
        fates, names = admitted.fates, self.roster.names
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
        asked = [(alarm.at, alarm.back) for alarm in alarms]
        starts, start_times = self.models.trace(places, rows, batch.times_at(judged), asked)
        self.remarks.on_progress()

        if self.settings.scores:
            new = np.flatnonzero(fates <= arrivals.UNWATCHED)
            return self._output.scores(
                names,
                admitted.slots[new],
                admitted.rows[new],
                batch.times_at(new),
                None if self.settings.counter else batch.values[new, 0],
                verdicts,
                fates[new] < arrivals.LEAP,
            )
        if not alarms:
            return None
        raised = judged[[alarm.at for alarm in alarms]]
        owners = [names[slot] for slot in admitted.slots[raised].tolist()]
        return self._output.alarms(alarms, owners, admitted.rows[raised], starts, start_times)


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
        time=rows.times_at(source),
        seconds=None if rows.seconds is None else rows.seconds[source],
        values=rows.values.reshape(-1, 1),
    )
