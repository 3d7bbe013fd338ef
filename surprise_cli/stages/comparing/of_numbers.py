"""`outliers` on numbers."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import limits, report
from surprise_cli.algorithms.expectation.cycles import DAY
from surprise_cli.algorithms.outliers import fleet_scores as fleet
from surprise_cli.algorithms.outliers.alignment import Alignment, align
from surprise_cli.algorithms.outliers.peers import FEWEST
from surprise_cli.arrays import BoolArray, FloatArray, IntArray, Spans
from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, quoted, within
from surprise_cli.stages.comparing.ranking import (
    Selection,
    appended,
    labelled,
    ranking,
    require_peers,
)
from surprise_cli.tables import columns
from surprise_cli.tables.cells import times
from surprise_cli.tables.kinds import ALARM_LEVEL, WIDE, wide
from surprise_cli.tables.kinds.grouped import Grouped

# A reference with the same names is not the past of these series if the usual one lies this many
# deviations from where the reference puts it.
_MOST_DRIFT = 3


class _TooLittle(DataError):
    """Too few series have enough samples in common."""


@dataclass(frozen=True)
class _Samples:
    """The samples of some series, in one column."""

    count: int
    series: IntArray
    position: IntArray
    seconds: FloatArray | None
    values: FloatArray

    def then(self, other: "_Samples") -> "_Samples":
        """These series, and after them the other's."""
        seconds = None
        if self.seconds is not None and other.seconds is not None:
            seconds = np.append(self.seconds, other.seconds)
        return _Samples(
            self.count + other.count,
            np.append(self.series, other.series + self.count),
            np.append(self.position, other.position),
            seconds,
            np.append(self.values, other.values),
        )

    def aligned(self, is_peer: BoolArray, judged: int) -> tuple[Alignment, FloatArray]:
        """Their slots, and their matrix. The first `judged` series are to be scored."""
        is_present, is_judged = np.isfinite(self.values), np.arange(self.count) < judged
        slots = align(self.series, self.position, self.seconds, is_present, is_peer, is_judged)
        if self.count * slots.slots > limits.FLEET_CELLS:
            raise DataError(
                f"{self.count:,} series by {slots.slots:,} times is more than the limit of "
                f"{limits.FLEET_CELLS:,} cells. Compare fewer series, or a shorter time."
            )
        return slots, slots.matrix(self.series, self.values, self.count)


@dataclass(frozen=True)
class _Verdicts:
    """For each series. The score is NaN for one that could not be compared."""

    score: FloatArray
    reason: IntArray
    rows: Spans
    observed: FloatArray
    expected: FloatArray
    drift: float
    note: str
    expected_by_row: FloatArray
    """For each row of the judged series. It is NaN where the row was not compared."""


def compare_numbers(
    grouped: Grouped,
    normal: Grouped | None,
    normal_name: str,
    selection: Selection,
    dates: DateOrder | None,
) -> pa.Table:
    """Rank the series of `grouped`. One with several columns gets its oddest one's score."""
    require_peers(len(grouped), len(normal or ()))
    names = wide.names_of(grouped.table)
    seconds = _seconds(grouped, dates)
    normal_seconds = None if normal is None else _seconds(normal, dates)
    former = None if normal is None else _namesakes(grouped.names, normal.names)
    verdicts, judged, refusals = [], [], []
    for column in [WIDE + name for name in names] or ["value"]:
        own, known = _samples(grouped, column, seconds), None
        if normal is not None:
            with within(normal_name):
                known = _samples(normal, column, normal_seconds)
        try:
            verdicts.append(_judge(own, known, former))
            judged.append(column.removeprefix(WIDE))
        except _TooLittle as error:
            refusals.append((column.removeprefix(WIDE), error))
    if not verdicts:
        raise DataError(refusals[0][1].complaint)
    for name, _ in refusals:
        report.warn(f"column {quoted(name)} has too few values to compare, and is left out.")
    for note in dict.fromkeys(one.note for one in verdicts):
        report.note(note)
    return _table(grouped, verdicts, judged if names else [], selection)


def expected_values(
    grouped: Grouped, normal: Grouped | None, dates: DateOrder | None
) -> FloatArray:
    """What the comparison expects in each row of `value`, given the other series."""
    own = _samples(grouped, "value", _seconds(grouped, dates))
    if normal is None:
        return _judge(own, None, None).expected_by_row
    known = _samples(normal, "value", _seconds(normal, dates))
    return _judge(own, known, _namesakes(grouped.names, normal.names)).expected_by_row


def _seconds(grouped: Grouped, dates: DateOrder | None) -> FloatArray | None:
    """Each row's time. Series share most of theirs, so each distinct one is read once."""
    if "time" not in grouped.table.column_names:
        return None
    codes, cells = columns.codes_and_names(grouped.table["time"])
    first = next((cell for cell in cells[:100].to_pylist() if cell), "")
    if re.match(r"\s*\d\d?:\d\d", first):
        # Times of day pass midnight only in the order of the rows, and each series starts anew.
        seconds = times.seconds(columns.as_text(grouped.table["time"]), dates, guess=True)
        days = np.nan_to_num(seconds[grouped.bounds[:-1]] // DAY)
        return seconds - DAY * days[grouped.series]
    if (codes < 0).any():  # Of several files, one has no times.
        is_timeless = np.maximum.reduceat(codes, grouped.bounds[:-1]) < 0
        if is_timeless.any():
            return None
    by_row: FloatArray = np.append(times.seconds(cells, dates, guess=True), np.nan)[codes]
    return by_row


def _samples(grouped: Grouped, column: str, seconds: FloatArray | None) -> _Samples:
    if column not in grouped.table.column_names:
        if column == "value":
            raise DataError("it has several columns of values for each series. Pick one with -c.")
        raise DataError(f"it has no column {quoted(column.removeprefix(WIDE))}.")
    try:
        values = columns.floats(grouped.table[column])
    except pa.ArrowException:
        raise DataError('the column "value" does not hold numbers.') from None
    return _Samples(len(grouped), grouped.series, grouped.position, seconds, values)


def _namesakes(own: pa.Array, normal: pa.Array) -> IntArray:
    """For each series, that of the reference with its name, or -1. A file's name may come first."""
    found = columns.integers(pc.index_in(own, normal))
    inner = pc.replace_substring_regex(own, "^[^:]*:", "", max_replacements=1)
    return np.where(found >= 0, found, columns.integers(pc.index_in(inner, normal)))


def _judge(own: _Samples, normal: _Samples | None, former: IntArray | None) -> _Verdicts:
    if normal is None or former is None:
        return _among(own, own.count, np.ones(own.count, np.bool_), "with each other")
    if own.count >= FEWEST and (former >= 0).mean() > 0.5:
        verdicts = _after_their_past(own, normal, former)
        if verdicts.drift <= _MOST_DRIFT:
            return verdicts
    both = own.then(normal)
    if normal.count < FEWEST:
        return _among(both, own.count, np.ones(both.count, np.bool_), "with each other")
    verdicts = _among(both, own.count, np.arange(both.count) >= own.count, "with the reference's")
    if own.count >= FEWEST and (verdicts.score >= ALARM_LEVEL).mean() > 0.5:
        among = _judge(own, None, None)
        if (among.score >= ALARM_LEVEL).sum() < (verdicts.score >= ALARM_LEVEL).sum():
            report.warn(
                "most series are unlike the reference's, so they are compared with each other."
            )
            return among
    return verdicts


def _among(samples: _Samples, judged: int, is_peer: BoolArray, whom: str) -> _Verdicts:
    alignment, matrix = samples.aligned(is_peer, judged)
    return _verdicts(samples, judged, alignment, matrix, is_peer, 0, whom)


def _after_their_past(own: _Samples, normal: _Samples, former: IntArray) -> _Verdicts:
    """The reference shows how each series stands to its peers when all is well."""
    everyone = np.ones(own.count, np.bool_)
    alignment, matrix = own.aligned(everyone, own.count)
    _, past = normal.aligned(np.ones(normal.count, np.bool_), normal.count)
    past = np.where(former[:, None] >= 0, past[former], np.nan)
    whom = "with each other and with their past in the reference"
    return _verdicts(
        own, own.count, alignment, np.hstack([past, matrix]), everyone, past.shape[1], whom
    )


def _verdicts(
    samples: _Samples,
    judged: int,
    alignment: Alignment,
    matrix: FloatArray,
    is_peer: BoolArray,
    past: int,
    whom: str,
) -> _Verdicts:
    """Score the rows of `matrix` that have enough samples, and turn slots back into rows."""
    is_long = np.isfinite(matrix[:, past:]).sum(axis=1) >= fleet.FEWEST_SAMPLES
    if (is_long & is_peer).sum() < FEWEST or not is_long[:judged].any():
        raise _TooLittle(
            f"its series have too few samples in common. Comparing them needs at least {FEWEST} "
            f"series with {fleet.FEWEST_SAMPLES} values each, at the same times or positions."
        )
    scores = fleet.fleet_scores(matrix[is_long], is_peer[is_long], past, alignment.is_rounded)

    row = np.flatnonzero(
        (alignment.slot >= 0) & is_long[samples.series] & (samples.series < judged)
    )
    series, slot = samples.series[row], alignment.slot[row] + past
    scored = (np.cumsum(is_long) - 1)[series]
    by_row = np.full(np.count_nonzero(samples.series < judged), np.nan)
    by_row[row] = scores.expected[scored, slot]
    is_inside = (slot >= scores.slots.start[scored]) & (slot < scores.slots.end[scored])
    row, series = row[is_inside], series[is_inside]
    start, end = np.full(judged, len(samples.series)), np.zeros(judged, np.int64)
    np.minimum.at(start, series, row)
    np.maximum.at(end, series, row + 1)
    inside = np.bincount(series, minlength=judged)
    observed, expected = (
        np.bincount(series, values, judged) / np.where(inside, inside, np.nan)
        for values in (samples.values[row], by_row[row])
    )
    score, reason = np.full(samples.count, np.nan), np.full(samples.count, -1)
    score[is_long], reason[is_long] = scores.score, scores.reason
    by = "time" if alignment.is_timed else "position"
    note = f"the series are compared {whom}, by {by}, at {alignment.slots:,} points."
    rows = Spans(start, end)
    return _Verdicts(
        score[:judged], reason[:judged], rows, observed, expected, scores.drift, note, by_row
    )


def _table(
    grouped: Grouped, verdicts: list[_Verdicts], names: list[str], selection: Selection
) -> pa.Table:
    scores = np.array([one.score for one in verdicts])
    oddest = np.nan_to_num(scores, nan=-1).argmax(axis=0)
    score = scores[oddest, np.arange(len(grouped))]
    if (unscored := np.isnan(score)).any():
        report.warn(
            f"series with fewer than {fleet.FEWEST_SAMPLES} values at times when others have "
            f"values too: {unscored.sum():,}, the first {grouped.name(int(unscored.argmax()))}. "
            "They get no score."
        )
    chosen = selection.choose(score)
    cell = oddest[chosen], chosen
    reason = np.array([one.reason for one in verdicts])[cell]
    start = np.array([one.rows.start for one in verdicts])[cell]
    end = np.array([one.rows.end for one in verdicts])[cell]
    has_place = (score[chosen] > 0) & (end > start)
    reason[~has_place] = -1
    rows = Spans(
        np.where(has_place, start, grouped.bounds[chosen]),
        np.where(has_place, end, grouped.bounds[chosen + 1]),
    )
    has_side = np.isin(reason, (fleet.SPIKE, fleet.LEVEL))
    observed = np.where(has_side, np.array([one.observed for one in verdicts])[cell], np.nan)
    expected = np.where(has_side, np.array([one.expected for one in verdicts])[cell], np.nan)
    direction = labelled(np.where(has_side, observed > expected, -1), ("down", "up"))
    table = ranking(grouped, chosen, score[chosen], labelled(reason, fleet.REASONS), rows)
    blame = {"columns": labelled(np.where(has_place, cell[0], -1), tuple(names))} if names else {}
    return appended(table, direction=direction, observed=observed, expected=expected, **blame)
