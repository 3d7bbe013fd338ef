"""`detect`: what is odd in a series, with no settings."""

import re
from collections.abc import Iterator
from datetime import tzinfo
from itertools import islice, takewhile
from typing import get_args
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.detect.detection import Detection, Direction, Explained
from surprise_cli.algorithms.expectation.baseline import Form
from surprise_cli.algorithms.expectation.cycles import step_of
from surprise_cli.algorithms.expectation.timing import Timing
from surprise_cli.arrays import FloatArray, Spans
from surprise_cli.durations import duration
from surprise_cli.errors import DataError, SettingError, counted, quoted, require
from surprise_cli.stages.frame import stage
from surprise_cli.stages.ignoring import ignored
from surprise_cli.stages.settings import check_choice, check_range, how_many
from surprise_cli.stages.timeline import Timeline, first_scored_row
from surprise_cli.tables import columns, results
from surprise_cli.tables.kinds import ALARM_LEVEL, BAND, Kind
from surprise_cli.tables.layout import DateOrder
from surprise_cli.tables.reference import Reference
from surprise_cli.tables.samples import Samples, samples_of

_FEWEST = 12


@stage(Kind.SERIES)
def detect(
    series: pa.Table,
    /,
    *,
    reference: pa.Table | Reference | None = None,
    reference_until: int | str | None = None,
    dates: DateOrder | None = None,
    direction: Direction = "both",
    timezone: str | None = None,
    period: int | str | None = None,
    counter: bool = False,
    ignore: pa.Table | Reference | None = None,
    scores: bool = False,
    top: int | None = None,
    threshold: float | None = None,
    every_alarm: bool = False,
) -> pa.Table:
    """Find anomalies of any kind and length. A score of 1 or more is an alarm.

    `reference_until` is the first row, or time, that is not known to be normal. `period` is a
    number of samples, a duration like "1d", or "none". `ignore` has the columns `start` and `end`,
    with rows or times. With `every_alarm`, `top` limits only the findings that are no alarm.
    """
    require(
        reference is None or reference_until is None,
        "give --reference or --reference-until, not both.",
    )
    require(
        not scores or (top is None and threshold is None),
        "--scores gives every sample's score. Leave out --top and --threshold.",
    )
    check_choice("--direction", direction, get_args(Direction))
    most, zone, samples = how_many(top, threshold), _zone(timezone), samples_of(series)
    line, known, normal_part = Timeline.of([series], dates), 0, "it"
    if reference is not None:
        normal = Reference.of(reference).prepared(series, _normal, dates)
        line, known, normal_part = line.behind(normal), len(normal.values) + 1, "the reference"
    elif reference_until is not None:
        row = first_scored_row(series, reference_until, dates, zone)
        known = row + int(np.searchsorted(samples.breaks, row, side="right"))
        normal_part = "the part before --reference-until"
    line = line.increases() if counter else line
    _require_enough(line.values[: known if normal_part != "it" else None], normal_part)
    if np.isnan(line.values[known:]).all():
        raise DataError("all the values that are to be scored are missing.")
    if not counter and line.looks_like_a_counter:
        report.warn("it only ever grows, like a counter. To judge its increases, add --counter.")

    offset = len(line.values) - len(samples.values)
    skipped = np.zeros(len(line.values), dtype=np.bool_)
    if ignore is not None:
        rows = np.append(np.full(offset, -1), samples.row(np.arange(len(samples.values))))
        skipped = ignored(Reference.of(ignore).table, series, rows, line.seconds, dates, zone)
        _require_enough(line.values[~skipped], "what --ignore leaves")
    detection = Detection.of(line.values, skipped, _timing(line, zone, period), known, direction)
    report.note(_described(detection.expectation.baseline.form))
    if scores:
        return _scores(series, samples, detection, offset, line.values if counter else None)
    found = _best(detection.findings(), most, threshold, every_alarm)
    if top is None and threshold is None and len(detection.alarms) > len(found):
        report.note(f"it has {len(detection.alarms):,} alarms. --threshold 1 gives them all.")
    return _findings(series, samples, found, offset)


def _normal(parts: list[pa.Table], dates: DateOrder | None) -> Timeline:
    line = Timeline.of(parts, dates)
    _require_enough(line.values, "it")
    return line


def _require_enough(values: FloatArray, what: str) -> None:
    if (count := int(np.isfinite(values).sum())) < _FEWEST:
        raise DataError(
            f"{what} has {counted(count, 'sample')}, too few to show what is usual. "
            f"It takes {_FEWEST}."
        )


def _zone(name: str | None) -> tzinfo | None:
    try:
        return None if name is None else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise SettingError(
            f"--timezone takes a name like Europe/Berlin or UTC, and {quoted(name or '')} is none."
        ) from None


def _timing(line: Timeline, zone: tzinfo | None, period: int | str | None) -> Timing:
    timed = line.clock
    clock = np.arange(len(line.values), dtype=np.float64) if timed is None else timed
    is_dated, length = timed is not None and line.is_dated, None
    if zone is not None and not line.is_dated:
        report.warn("--timezone has no effect, since it has no dates. Name them with --time.")
    if period == "none":
        length = 0.0
    elif re.fullmatch("-?[0-9]{1,18}", str(period)):
        check_range("--period", int(str(period)), 2)
        length = int(str(period)) * step_of(clock)
    elif period is not None:
        require(
            not str(period)[-1:].isdigit(),
            f"--period takes a whole number of samples, or a duration with its unit, not {period}.",
        )
        try:
            length = duration(str(period))
        except ValueError:
            raise SettingError(
                f"--period takes a number of samples, a duration like 1d, or none, not {period}."
            ) from None
        if line.seconds is None:
            raise DataError(f"--period is {period}, but it has no times. Name them with --time.")
        length = length if timed is not None else length / step_of(line.seconds)
    if length and not 1.9 <= length / step_of(clock) <= len(clock) / 1.9:
        report.warn(f"--period {period} has no effect. It takes two periods, of two samples each.")
        length = None
    if length is None and line.is_monthly and len(clock) >= 36:
        length = 12
    restarts = line.restarts if timed is None else line.restarts[:0]
    return Timing(clock, is_dated, zone, length, restarts)


def _described(form: Form) -> str:
    cycles = [layer.cycle for layer in form.layers]
    names = [
        f"a period of {cycle.samples:,} samples" if cycle.name == "period" else f"the {cycle.name}"
        for cycle in cycles
    ]
    return f"what is expected follows {' and '.join(['the level', *names])}."


def _best(
    found: Iterator[Explained], most: int | None, threshold: float | None, every_alarm: bool
) -> list[Explained]:
    found = takewhile(lambda one: one.finding.score >= (threshold or 0), found)
    best = list(islice(found, most))
    if every_alarm and best and best[-1].finding.score >= ALARM_LEVEL:
        best += takewhile(lambda one: one.finding.score >= ALARM_LEVEL, found)
    return best


def _scores(
    series: pa.Table,
    samples: Samples,
    detection: Detection,
    offset: int,
    increases: FloatArray | None,
) -> pa.Table:
    table = results.scores(series, samples.by_row(detection.scores()[offset:]))
    if increases is not None:
        at = table.column_names.index("value")
        table = table.set_column(at, "value", columns.numbers(samples.by_row(increases[offset:])))
    for name, curve in zip(BAND, detection.band(), strict=True):
        table = table.append_column(name, columns.numbers(samples.by_row(curve[offset:])))
    return table


def _findings(series: pa.Table, samples: Samples, found: list[Explained], offset: int) -> pa.Table:
    places = [one.finding for one in found]
    start, end, window = (
        np.array([(one.start, one.end, one.window) for one in places], np.int64).reshape(-1, 3).T
    )
    score, observed, expected = (
        np.array([(one.finding.score, one.observed, one.expected) for one in found])
        .reshape(-1, 3)
        .T.copy()
    )
    directions = columns.texts([one.direction for one in found])
    return results.findings(
        series,
        samples.rows(Spans(start - offset, end - offset)),
        score,
        reason=columns.texts([one.reason for one in places]),
        window=window,
        direction=columns.blank(
            directions, np.array([not one.direction for one in found], np.bool_)
        ),
        observed=observed,
        expected=expected,
    )
