"""`detect`: what is odd in a series, with no settings."""

import re
from itertools import islice, takewhile

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.detect.shapes.survey import Finding, Survey
from surprise_cli.arrays import FloatArray, Spans
from surprise_cli.errors import DataError, counted, quoted, require
from surprise_cli.stages.frame import stage
from surprise_cli.stages.settings import how_many
from surprise_cli.tables import columns, results, times
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.layout import DateOrder
from surprise_cli.tables.reference import Reference
from surprise_cli.tables.samples import Samples, samples_of

_FEWEST = 32


@stage(Kind.SERIES)
def detect(
    series: pa.Table,
    /,
    *,
    reference: pa.Table | Reference | None = None,
    reference_until: int | str | None = None,
    dates: DateOrder | None = None,
    scores: bool = False,
    top: int | None = None,
    threshold: float | None = None,
) -> pa.Table:
    """Find anomalies of any kind and length. A score of 1 or more is an alarm.

    `reference_until` is the first row, or time, that is not known to be normal.
    """
    require(
        reference is None or reference_until is None,
        "give --reference or --reference-until, not both.",
    )
    require(
        not scores or (top is None and threshold is None),
        "--scores gives every sample's score. Leave out --top and --threshold.",
    )
    top, samples = how_many(top, threshold), samples_of(series)
    values, known, offset = samples.values, 0, 0
    if reference is not None:
        normal = Reference.of(reference).prepared(series, _normal)
        values = np.concatenate([normal, [np.nan], values])
        known = offset = len(normal) + 1
    elif reference_until is not None:
        row = _first_scored_row(series, reference_until, dates)
        known = row + int(np.searchsorted(samples.breaks, row, side="right"))
        _require_enough(values[:known], "the part before --reference-until")
    else:
        _require_enough(values, "it")
    if np.isnan(values[known:]).all():
        raise DataError("all the values that are to be scored are missing.")

    survey = Survey.of(values, known)
    if scores:
        return results.scores(series, samples.by_row(survey.scores()[offset:]))
    found = survey.findings()
    kept = list(islice(takewhile(lambda one: one.score >= (threshold or 0), found), top))
    return _findings(series, samples, kept, offset)


def _normal(parts: list[pa.Table]) -> FloatArray:
    values = samples_of(*parts).values
    _require_enough(values, "it")
    return values


def _require_enough(values: FloatArray, what: str) -> None:
    if (count := int(np.isfinite(values).sum())) < _FEWEST:
        raise DataError(
            f"{what} has {counted(count, 'sample')}, too few to show what is usual. "
            f"It takes {_FEWEST}."
        )


def _first_scored_row(series: pa.Table, until: int | str, dates: DateOrder | None) -> int:
    """A whole number is a row, unless it is beyond the last and there are times."""
    text, has_time = str(until).strip(), "time" in series.column_names
    is_whole = bool(re.fullmatch("[0-9]{1,19}", text))
    if is_whole and int(text) < len(series):
        return int(text)
    require(
        times.is_time(text) or bool(re.fullmatch(r"[0-9]+\.?[0-9]*", text)),
        f"--reference-until takes a row or a time, and {quoted(text)} is neither.",
    )
    if not has_time:
        rows = counted(len(series), "row")
        lack = f"only {rows}" if is_whole else "no times; name them with --time"
        raise DataError(f"--reference-until is {text}, but it has {lack}.")
    time = columns.whole(columns.as_text(series["time"]))
    if times.is_time(text) and times.is_time(
        time[0].as_py() or ""
    ):  # Read alike, day and month agree.
        both = times.seconds(pa.concat_arrays([time, columns.texts([text])]), dates)
        seconds, border = both[:-1], both[-1]
    else:
        seconds, border = times.seconds(time, dates), times.seconds(columns.texts([text]), dates)[0]
    if seconds[0] > seconds[-1]:
        raise DataError(
            "its rows run newest first, so the reference would come last. Reverse them."
        )
    row = int((seconds >= border).argmax())
    if not row:
        span = " to ".join(quoted(time[at].as_py() or "") for at in (0, -1))
        raise DataError(
            f"--reference-until {text} is not within its {len(series):,} rows, "
            f"or its times from {span}."
        )
    report.note(f"the reference is the first {row:,} rows.")
    return row


def _findings(series: pa.Table, samples: Samples, found: list[Finding], offset: int) -> pa.Table:
    start, end, window = (
        np.array([(one.start, one.end, one.window) for one in found], np.int64).reshape(-1, 3).T
    )
    return results.findings(
        series,
        samples.rows(Spans(start - offset, end - offset)),
        np.array([one.score for one in found], dtype=np.float64),
        reason=columns.texts([one.reason for one in found]),
        window=window,
    )
