"""The judge of a stream of tokens."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.events.listeners import Alarm, Events, Listeners, Verdicts
from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.kernels import arrivals
from surprise_cli.stages.watching.heeding import Heeding
from surprise_cli.stages.watching.judge import Judge
from surprise_cli.stages.watching.output import alarm_cells, score_cells
from surprise_cli.stages.watching.roster import Admitted, LogRoster
from surprise_cli.stages.watching.settings import Settings
from surprise_cli.stages.watching.tokens import dictionary, stamps
from surprise_cli.stages.watching.tokens.coding import Coded, coded
from surprise_cli.stages.watching.tokens.models import LOOKBACK, TokenModels
from surprise_cli.stages.watching.tokens.warming import TokenTeacher
from surprise_cli.tables import columns, state
from surprise_cli.tables.kinds import results
from surprise_cli.tables.stream import Complaints, Form, Rows, TokenRows


@dataclass(frozen=True)
class _Judged:
    """Some rows, and the verdicts on those of them that are heeded tokens."""

    batch: TokenRows
    admitted: Admitted
    at: IntArray
    """The place in the batch of each token that has a verdict."""
    tokens: Coded
    verdicts: Verdicts


class TokenJudge(Judge[Listeners]):
    models: TokenModels

    def __init__(self, settings: Settings, form: Form, complaints: Complaints) -> None:
        settings.check_for_tokens(form)
        self._new_listeners = partial(
            Listeners, settings.direction, settings.threshold, form.is_dated
        )
        roster, models = LogRoster(Listeners.WEIGHT), TokenModels(self._new_listeners())
        super().__init__(settings, form, roster, models, form.series is not None, complaints)
        self._dictionary = dictionary.Dictionary(
            lambda: models.monitors.known_keys(slice(len(roster.owners)))
        )

    def empty_table(self) -> pa.Table:
        none, texts, seconds = np.empty(0, np.int64), columns.texts([]), np.empty(0)
        time = None if self.form.time is None else texts
        batch = TokenRows(None, time, seconds, np.empty((0, 2)), texts, None)
        admitted = Admitted(slice(0), none, none.astype(np.uint8), none, none, seconds)
        tokens = coded(batch)
        verdicts = self.models.judge(none, Events(tokens.keys, none > 0, none, None), none > 0)
        judged = _Judged(batch, admitted, none, tokens, verdicts)
        return self._scores(judged) if self.settings.scores else self._alarms(judged, [], [])

    def other_columns(self) -> state.Arrays:
        return {dictionary.COLUMN: np.empty(0, np.uint64)}

    def other_groups(self) -> Iterator[state.Group]:
        return self._dictionary.groups()

    def restore_other(self, group: state.Group) -> None:
        self._dictionary.restore(group)

    def _take_the_reference(self, heeding: Heeding) -> None:
        self._teacher = TokenTeacher(
            self.settings, self.form, self._new_listeners, heeding, self._dictionary
        )

    def _taught(self, name: str | None) -> Listeners:
        return self._teacher.taught(name)

    def _tables(self, batch: Rows) -> Iterator[pa.Table | None]:
        assert isinstance(batch, TokenRows)
        tokens = coded(batch)
        for admitted in self.roster.admit(batch.series, batch.seconds, tokens.keys):
            part = batch.part(admitted.span)
            if not self._receive(admitted, part.time):
                continue
            judged = self._judge(part, admitted, tokens[admitted.span])
            alarms = [] if self.settings.scores else judged.verdicts.alarms
            start_times = self._trace(judged, alarms)
            self.remarks.on_progress()
            if self.settings.scores:
                table = self._scores(judged)
            else:
                table = self._alarms(judged, alarms, start_times) if alarms else None
            self._dictionary.add(judged.tokens)
            yield table

    def _judge(self, batch: TokenRows, admitted: Admitted, tokens: Coded) -> _Judged:
        assert self._heeding
        seconds: FloatArray | None = admitted.seconds
        has_clock = seconds is None or seconds > -np.inf
        at = np.flatnonzero((admitted.fates < arrivals.LEAP) & (tokens.keys > 0) & has_clock)
        places, rows = admitted.places[at], admitted.rows[at]
        seconds = None if seconds is None else seconds[at]
        is_heeded = partial(self._heeding.at_places, places, rows, seconds)
        heeded, follows_gap = self.models.gaps.find(
            places, rows, batch.values[at, 1], seconds, is_heeded
        )
        clock = None if seconds is None else self.settings.clock(self.form, seconds[heeded])
        tokens = tokens[at[heeded]]
        events = Events(tokens.keys, tokens.is_grave, rows[heeded], clock)
        verdicts = self.models.judge(places[heeded], events, follows_gap[heeded])
        return _Judged(batch, admitted, at[heeded], tokens, verdicts)

    def _trace(self, judged: _Judged, alarms: list[Alarm]) -> list[str]:
        """Keep the times of these rows, and give that of each alarm's start."""
        batch, admitted = judged.batch, judged.admitted
        if batch.time is None or batch.seconds is None or admitted.seconds is None:
            return []
        kept = np.flatnonzero(admitted.fates < arrivals.LEAP)
        raised = judged.at[[alarm.at for alarm in alarms]]
        back = np.clip(admitted.rows[raised] - [alarm.start for alarm in alarms], 0, LOOKBACK - 1)
        asked = list(zip(np.searchsorted(kept, raised).tolist(), back.tolist(), strict=True))
        places, rows = admitted.places[kept], admitted.rows[kept]
        found, texts = self.models.trace(places, rows, batch.times_at(kept), asked)
        for number, (alarm, at) in enumerate(zip(alarms, raised.tolist(), strict=True)):
            if found[number] != max(alarm.start, 0) or not texts[number]:
                now = admitted.seconds[at : at + 1]
                shift = (self.settings.clock(self.form, now) - now)[0]
                like = self.first_time if np.isnan(batch.seconds[at]) else batch.time[at].as_py()
                texts[number] = stamps.spelled(alarm.start_clock - shift, like or "", self.form)
        return texts

    def _alarms(self, judged: _Judged, alarms: list[Alarm], start_times: list[str]) -> pa.Table:
        raised = judged.at[[alarm.at for alarm in alarms]]
        names = [self.roster.names[slot] for slot in judged.admitted.slots[raised].tolist()]
        cells = alarm_cells(
            alarms,
            names if self._has_names else None,
            judged.admitted.rows[raised],
            np.array([max(alarm.start, 0) for alarm in alarms], np.int64),
            None if self.form.time is None else start_times,
        )
        keys = np.array([key for alarm in alarms for key in alarm.keys], np.uint64)
        at = np.array([alarm.at for alarm in alarms for _ in alarm.keys], np.int64)
        codes, texts = self._dictionary.texts(keys, at, judged.tokens)
        named = (texts[code] for code in codes.tolist())
        words = [self._joint.join([next(named) for _ in alarm.keys]) for alarm in alarms]
        word = columns.texts_or_null(words)
        return results.table(**cells, word=word, **self._lines(judged.batch, raised))

    def _scores(self, judged: _Judged) -> pa.Table:
        """A row for each new row. It has a reason and a word if its score is above 0."""
        admitted, verdicts = judged.admitted, judged.verdicts
        new = np.flatnonzero(admitted.fates <= arrivals.UNWATCHED)
        own, subjects = np.searchsorted(new, judged.at), verdicts.subjects
        score = np.full(len(new), np.nan)
        score[own] = verdicts.score

        def spread(at: IntArray, codes: IntArray, texts: pa.Array) -> pa.Array:
            full = np.full(len(new), -1)
            full[own[at]] = codes
            return texts.take(columns.numbers(full, full >= 0))

        odd = np.flatnonzero(score[own] > 0)
        named = odd[subjects[odd] > 0]
        codes, texts = self._dictionary.texts(subjects[named], named, judged.tokens)
        names = self.roster.names if self._has_names else None
        return results.table(
            **score_cells(
                names, admitted.slots[new], admitted.rows[new], judged.batch.times_at(new)
            ),
            score=score,
            reason=spread(odd, odd, columns.texts(verdicts.reasons())),
            word=spread(named, codes, columns.texts(texts)),
            **self._lines(judged.batch, new),
        )

    def _lines(self, batch: TokenRows, at: IntArray) -> dict[str, pa.Array]:
        if "line" not in self.form.values:
            return {}
        lines = batch.values[at, 0]
        return {"line": columns.numbers(np.nan_to_num(lines).astype(np.int64), ~np.isnan(lines))}

    @property
    def _joint(self) -> str:
        """What stands between the symbols of a word."""
        if "template" in self.form.values:
            return " → "
        return "" if self.settings.layout and self.settings.layout.tokens == "chars" else " "
