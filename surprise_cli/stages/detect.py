"""`detect`: what is odd in a series, with no settings."""

from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.detect.detection import Detection
from surprise_cli.algorithms.joint.detection import JointDetection
from surprise_cli.arrays import FloatArray
from surprise_cli.choices import DateOrder, Direction
from surprise_cli.errors import DataError, counted, quoted
from surprise_cli.stages.detect_tokens import or_tokens
from surprise_cli.stages.detected import Output
from surprise_cli.stages.frame import stage
from surprise_cli.stages.ignoring import ignored
from surprise_cli.stages.inputs import SERIES_OR_TOKENS, takes
from surprise_cli.stages.machine import Machine
from surprise_cli.stages.selecting import Selection, check_options
from surprise_cli.stages.timeline import Timeline, first_scored_row
from surprise_cli.stages.timing import timing_of, zone_named
from surprise_cli.stages.turning import oldest_first, runs_newest_first, turned, turned_back
from surprise_cli.tables.kinds import Kind, is_wide, wide
from surprise_cli.tables.kinds.samples import samples_of
from surprise_cli.tables.kinds.tokens import warn_if_cut
from surprise_cli.tables.objects.data import Data
from surprise_cli.tables.reference import Reference

_FEWEST = 12


@takes(SERIES_OR_TOKENS)
@or_tokens
@stage(Kind.SERIES, takes_wide=True)
def detect(
    series: pa.Table,
    /,
    *,
    reference: Data | Reference | None = None,
    reference_until: int | str | date | np.datetime64 | None = None,
    dates: DateOrder | None = None,
    direction: Direction = "both",
    timezone: str | ZoneInfo | None = None,
    period: int | str | timedelta | None = None,
    counter: bool = False,
    ignore: Data | Reference | None = None,
    scores: bool = False,
    top: int | None = None,
    threshold: float | None = None,
    every_alarm: bool = False,
) -> pa.Table:
    """Find anomalies of any kind and length. A score of 1 or more is an alarm.

    `reference_until` is the first row, or time, that is not known to be normal. `period` is a
    number of samples, a duration like "1d", or "none". `ignore` has the columns `start` and `end`,
    with rows or times. With `every_alarm`, `top` limits only the findings that are no alarm.
    A table with several columns of numbers, and none called `value`, is judged as one machine.
    One with symbols and no values is judged as a sequence of tokens, such as a log.
    Rows that run newest first are judged in the order of time, and keep their positions.
    """
    selection = Selection(top, threshold, every_alarm)
    check_options(reference, reference_until, direction, scores, selection)
    zone, names = zone_named(timezone), sorted(wide.names_of(series))
    if is_turned := runs_newest_first(series, dates):
        series = turned(series)
    frame = wide.one_column(series, names[0]) if names else series
    samples, source, known = samples_of(frame), _source([series], dates, tuple(names)), 0
    if reference is not None:
        normal = Reference.of(reference).prepared(series, _normal, dates, tuple(names))
        if _line(source).is_dated and not _line(normal).is_dated:
            report.warn(
                "the reference has no dates, so the time of day and the weekday cannot be used. "
                "Give it a column of times."
            )
        source, known = source.behind(normal), normal.values.shape[-1] + 1  # type: ignore[arg-type]
    elif reference_until is not None:
        row = first_scored_row(frame, reference_until, dates, zone, is_turned)
        known = row + int(np.searchsorted(samples.breaks, row, side="right"))
    source = source.increases() if counter else source
    line = _line(source)
    if reference is None and reference_until is None:
        _require_enough(line.values, "it")
    else:
        part = "the part before --reference-until" if reference is None else "the reference"
        _require_enough(line.values[:known], part)
    if np.isnan(line.values[known:]).all():
        raise DataError("all the values that are to be scored are missing.")
    if not counter:
        _hint_at_counters(source)

    offset = len(line.values) - len(samples.values)
    skipped = np.zeros(len(line.values), dtype=np.bool_)
    if ignore is not None:
        rows = samples.row(np.arange(len(samples.values)))
        rows = np.append(np.full(offset, -1), len(frame) - 1 - rows if is_turned else rows)
        skipped = ignored(Reference.of(ignore).table, frame, rows, line.seconds, dates, zone)
        _require_enough(
            line.values[: known or None][~skipped[: known or None]], "what --ignore leaves"
        )
    method = JointDetection if names else Detection
    detection = method.of(source.values, skipped, timing_of(line, zone, period), known, direction)
    _say_what_is_expected(detection, names)
    output = Output(frame, samples, offset, names)
    if scores:
        result = output.scores(detection, line.values if counter else None)
    else:
        found = selection.best(detection.findings(), lambda one: one.finding.score)
        if rest := selection.on_the_rest(len(found), len(detection.alarms)):
            report.note(rest)
        result = output.findings(detection, found)
    return turned_back(result, len(series)) if is_turned else result


def _source(
    parts: list[pa.Table], dates: DateOrder | None, names: tuple[str, ...]
) -> Timeline | Machine:
    return Machine.of(parts, dates, names) if names else Timeline.of(parts, dates)


def _line(source: Timeline | Machine) -> Timeline:
    return source.line if isinstance(source, Machine) else source


def _normal(
    parts: list[pa.Table], dates: DateOrder | None, names: tuple[str, ...]
) -> Timeline | Machine:
    for part in parts:
        warn_if_cut(part)
    if not names and is_wide(parts[0].column_names):
        raise DataError(
            "it has several columns of values, but the series has one. Pick it with -c."
        )
    source = _source([oldest_first(part, dates) for part in parts], dates, names)
    _require_enough(_line(source).values, "it")
    return source


def _hint_at_counters(source: Timeline | Machine) -> None:
    if isinstance(source, Machine):
        what = next((f"its column {quoted(name)}" for name in source.counters()), "")
    else:
        what = "it" * source.looks_like_a_counter
    if what:
        report.warn(
            f"{what} only ever grows, like a counter. To judge its increases, add --counter."
        )


def _require_enough(values: FloatArray, what: str) -> None:
    if (count := int(np.isfinite(values).sum())) < _FEWEST:
        raise DataError(
            f"{what} has {counted(count, 'sample')}, too few to show what is usual. At least "
            f"{_FEWEST} are needed."
        )


def _say_what_is_expected(detection: Detection | JointDetection, columns: list[str]) -> None:
    if isinstance(detection, JointDetection):
        if idle := sorted(set(columns) - {columns[at] for at in detection.kept}):
            listed = ", ".join(map(quoted, idle))
            report.note(f"left out as empty, constant or the copy of another: {listed}.")
        return
    cycles = [layer.cycle for layer in detection.expectation.baseline.form.layers]
    names = [
        f"a period of {cycle.samples:,} samples" if cycle.name == "period" else f"the {cycle.name}"
        for cycle in cycles
    ]
    report.note(f"what is expected follows {' and '.join(['the level', *names])}.")
