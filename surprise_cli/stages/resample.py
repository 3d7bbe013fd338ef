"""`resample`: from uneven readings or bare events to even steps."""

from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from surprise_cli import limits, report
from surprise_cli.algorithms.resampling import HOUR
from surprise_cli.algorithms.resampling.choosing import chosen_step
from surprise_cli.algorithms.resampling.ends import Ends
from surprise_cli.algorithms.resampling.grids import EvenGrid, Grid, Step, grid_of
from surprise_cli.algorithms.resampling.reducing import Readings, often_falls, reduced
from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.choices import DateOrder, How, Partial
from surprise_cli.errors import DataError, counted, quoted
from surprise_cli.stages.inputs import READINGS, takes
from surprise_cli.stages.resampling.every import name_of, step_named
from surprise_cli.stages.resampling.timed import Timed
from surprise_cli.stages.settings import check_choice
from surprise_cli.stages.timing import zone_named
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import WIDE, readings, series
from surprise_cli.tables.kinds.tokens import warn_if_cut

# A result of over a million rows, and over 100 for each reading, hints at a wrong time or step.
_MANY_ROWS, _ROWS_FOR_A_READING = 1_000_000, 100


@takes(READINGS)
def resample(
    table: pa.Table,
    /,
    *,
    every: str | float | timedelta | None = None,
    how: How | None = None,
    timezone: str | ZoneInfo | None = None,
    partial: Partial = "keep",
    same_span: bool = False,
    dates: DateOrder | None = None,
) -> pa.Table:
    """Give each series one row for each step in time, from rows in any order.

    `every` is a duration like "5m" or "1mo", or a number of seconds. Without it, a round step is
    chosen. `how` is "mean" by default, and "count" for a table without numbers. An empty step is 0
    for "count" and "sum", the last value for "last", and otherwise null. Several columns of numbers
    keep their names. With `same_span`, every series runs from the table's first step to its last.
    """
    step, zone = None if every is None else step_named(every), zone_named(timezone)
    check_choice("--how", "mean" if how is None else how, How)
    check_choice("--partial", partial, Partial)
    if "recipe" in table.column_names:
        for one in series.split(table):
            warn_if_cut(one)
    table = readings.narrowed(table)
    names = readings.value_columns(table)
    how = _how(how, has_values=bool(names))
    timed = Timed.of(table, zone, dates)
    if step is None:
        step = chosen_step(timed.time, timed.series, how, timed.form != "numbers")
        report.note(f"--every {name_of(step)}, chosen from the intervals between its times.")
    if timed.has_several_offsets and zone is None and step.length > HOUR:
        report.warn(
            "its times have several offsets from UTC, so steps are counted from midnight UTC. "
            "For local days, give --timezone."
        )
    grid = _grid(timed, step)
    ends = Ends.of(timed.time, timed.readings, grid, same_span)
    steps = Spans(ends.number[0], ends.number[1] + 1)
    _check_size(timed, steps, step, max(1, len(names)), is_chosen=every is None)

    rows = Spans.end_to_end(steps.length)
    row = grid.number(timed.time) + (rows.start - steps.start)[timed.series]
    values = {
        name: reduced(Readings(timed.series, timed.time, row, _values(timed, name, how)), how, rows)
        for name in names or ["value"]
    }
    if partial == "drop":
        steps = _whole_steps(ends)
        kept = Spans(*(rows.start - ends.number[0] + at for at in (steps.start, steps.end)))
        members = kept.members()
        values = {name: own[members] for name, own in values.items()}
    elif how in ("count", "sum"):
        _warn_of_partial_steps(ends, how)
    result = {}
    if "series" in table.column_names:
        codes = np.repeat(np.arange(len(steps), dtype=np.int32), steps.length)
        result["series"] = columns.coded(codes, timed.names)
    result["time"] = _times(timed, grid, step, steps.members())
    for name, own in values.items():
        result[_free_name(name, result)] = columns.numbers(own)
    return pa.table(result)


def _how(how: How | None, has_values: bool) -> How:
    if how is None:
        how = "mean" if has_values else "count"
        report.note(f"--how {how}, since it has {'values' if has_values else 'no numbers'}.")
    if how != "count" and not has_values:
        raise DataError(
            f"--how {how} needs numbers, and it has none. Pick them with -c, or use --how count."
        )
    return how


def _grid(timed: Timed, step: Step) -> Grid:
    if timed.form == "dates":
        return grid_of(step, timed.clock(step), int(timed.time.min()), int(timed.time.max()))
    if step.months:
        raise DataError(
            f"--every {name_of(step)} needs dates, and its times are {timed.form}. "
            "Give a plain number."
        )
    return EvenGrid(step.length)


def _check_size(timed: Timed, steps: Spans, step: Step, width: int, is_chosen: bool) -> None:
    rows = int(steps.length.sum(dtype=np.float64))
    first, last = timed.cell(int(timed.time.argmin())), timed.cell(int(timed.time.argmax()))
    made = f"--every {name_of(step)} makes {rows:,} rows"
    advice = f"Take a longer step, or check its times, which run from {first} to {last}."
    if rows * width > limits.RESAMPLED:
        made += f" of {width:,} columns" * (width > 1)
        raise DataError(f"{made}, and the limit is {limits.RESAMPLED:,} values. {advice}")
    if rows > max(_MANY_ROWS, _ROWS_FOR_A_READING * len(timed.time)):
        complaint = f"{made} from only {len(timed.time):,}. {advice}"
        if is_chosen:
            raise DataError(complaint)
        report.warn(complaint)


def _values(timed: Timed, name: str, how: How) -> FloatArray:
    if timed.table.schema.get_field_index(name) < 0:  # Events have only their times.
        return np.ones(len(timed.order))
    values = columns.floats(timed.table[name])[timed.order]
    if name == "value" and not (known := np.bincount(timed.series, np.isfinite(values))).all():
        first = quoted(timed.names[int(known.argmin())].as_py())
        report.warn(
            f"series in which all values are missing: {(known == 0).sum():,}, the first {first}."
            if len(known) > 1
            else "all its values are missing."
        )
    if how == "rate" and often_falls(values, timed.series):
        what = "it" if name == "value" else f"its column {quoted(name.removeprefix(WIDE))}"
        report.warn(
            f"{what} often falls, unlike a counter. --how rate treats each fall as a reset of the "
            "counter."
        )
    return values


def _whole_steps(ends: Ends) -> Spans:
    first = ends.number[0] + ends.may_be_partial[0]
    steps = Spans(first, np.maximum(first, ends.number[1] + 1 - ends.may_be_partial[1]))
    if not steps.length.any():
        raise DataError(
            "--partial drop leaves no step, since the times cover none in full. Choose a shorter "
            "step with --every."
        )
    report.note(f"left out {counted(int(ends.may_be_partial.sum()), 'partial step')}.")
    return steps


def _warn_of_partial_steps(ends: Ends, how: How) -> None:
    """A series of one or two steps has no whole step beside which the others look low."""
    is_partial = ends.is_partial & (ends.number[1] - ends.number[0] > 1)
    if which := [end for end, own in zip(("first", "last"), is_partial, strict=True) if own.any()]:
        among = f" in {is_partial.any(axis=0).sum():,} series" * (is_partial.shape[1] > 1)
        report.warn(
            f"the times cover only part of the {' and the '.join(which)} step{among}, so the {how} "
            "there may look like a drop. --partial drop leaves such steps out."
        )


def _times(timed: Timed, grid: Grid, step: Step, numbers: IntArray) -> pa.Array:
    """Series mostly share their steps, and then each step is spelled only once."""
    first, last = int(numbers.min()), int(numbers.max())
    if last - first >= len(numbers) // 2:
        return timed.spelled(grid.start(numbers), step)
    distinct = timed.spelled(grid.start(np.arange(first, last + 1)), step)
    return columns.take(distinct, numbers - first)


def _free_name(name: str, taken: dict[str, pa.Array]) -> str:
    """A user's column of numbers may be called "time" too."""
    name = name.removeprefix(WIDE)
    while name.casefold() in ("series", "time") or name in taken:
        name += "_"
    return name
