"""`evaluate`: findings or scores, against labels."""

import math
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.accuracy import (
    AlarmCounts,
    Confusion,
    average_precision,
    highest_on,
    middles,
    touching,
)
from surprise_cli.algorithms.peaks import best_apart, highest_hills
from surprise_cli.algorithms.period import dominant_period
from surprise_cli.algorithms.vus import vus_pr
from surprise_cli.arrays import FloatArray, IntArray, Spans
from surprise_cli.errors import DataError, quoted, within
from surprise_cli.stages.inputs import RESULT, takes
from surprise_cli.stages.pairing import paired
from surprise_cli.stages.settings import (
    check_range,
    check_threshold,
    check_whole,
    checked_count,
    how_many,
)
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import (
    ALARM_LEVEL,
    Kind,
    has_candidates,
    kind_of,
    require_kind,
    results,
)
from surprise_cli.tables.kinds.alarms import as_findings
from surprise_cli.tables.kinds.samples import samples_of
from surprise_cli.tables.objects.data import Data
from surprise_cli.tables.roles.labels import (
    by_name,
    labelled_columns,
    responsible,
    spans_in,
)

_NONE = Spans(np.empty(0, np.int64), np.empty(0, np.int64))
# As in TSB-AD, the buffer of VUS-PR is a period of up to 300 samples, or else 125 samples.
_LONGEST_PERIOD, _PLAIN_WINDOW = 300, 125
# VUS-PR takes a pass over the rows near labels for each width up to the window.
_WIDEST_WINDOW = 10_000


@dataclass(frozen=True)
class _Tally:
    labels: int
    findings: int
    top1: float
    topk: float
    right: int
    """The findings that touch a label."""
    recalled: int
    confusion: Confusion
    auprc: float
    vus_pr: float
    alarms: AlarmCounts
    blamed: int
    """The labels that name columns and that an alarm touches."""
    rightly_blamed: int


@takes(RESULT)
def evaluate(
    table: pa.Table,
    /,
    *,
    labels: Data,
    tolerance: int = 0,
    series: str | None = None,
    top: int | None = None,
    threshold: float | None = None,
    window: int | None = None,
    source: str | None = None,
) -> pa.Table:
    """One row for each series, and a total. With `series`, only that series or file counts.

    `source` is the name of the table's file. It decides if its series fit several labelled files.
    Alarms are what scores `threshold` or more, or 1 without it. `window` is the widest buffer of
    VUS-PR. By default it is the labels' column "window", or else the series' dominant period.
    If the table and the labels both have a column "columns", the result has a column "blame".
    """
    if window is not None:
        check_whole("--window", window, 0, _WIDEST_WINDOW)
    check_range("--tolerance", tolerance, 0, 1 << 40)
    top = checked_count("--top", top)
    check_threshold(threshold)
    table = as_findings(table)
    has_scores = kind_of(table.column_names) is Kind.SCORES
    require_kind(table.column_names, Kind.SCORES if has_scores else Kind.FINDINGS)
    known: pa.Table = labels  # `takes` has read them.
    with within("the labels"):
        spans_in(known)
    pairs = paired(by_name(table), by_name(known), series, source, with_absent=not has_scores)
    tallies = []
    for name, (ours, theirs) in pairs.items():
        with report.about(f"series {quoted(name)}" if len(pairs) > 1 else ""):
            tallies.append(_tally(ours, theirs, tolerance, top, threshold, window))
    tallies.append(_total(tallies))

    def column(name: str) -> FloatArray:
        return np.array([getattr(tally, name) for tally in tallies])

    has_blame = "columns" in table.column_names and "columns" in known.column_names
    with np.errstate(invalid="ignore"):
        blame = {"blame": column("rightly_blamed") / column("blamed")} if has_blame else {}
        return results.table(
            series=columns.texts([*pairs, "total"]),
            **{name: column(name) for name in ("labels", "findings", "top1", "topk")},
            precision=column("right") / column("findings"),
            recall=column("recalled") / column("labels"),
            mcc=np.array([tally.confusion.mcc for tally in tallies]),
            auprc=column("auprc"),
            vus_pr=column("vus_pr"),
            alarm_precision=np.array([tally.alarms.precision for tally in tallies]),
            alarm_recall=np.array([tally.alarms.recall for tally in tallies]),
            alarm_f1=np.array([tally.alarms.f1 for tally in tallies]),
            **blame,
        )


def _tally(
    ours: pa.Table | None,
    theirs: pa.Table | None,
    tolerance: int,
    top: int | None,
    threshold: float | None,
    window: int | None,
) -> _Tally:
    labels = _NONE if theirs is None else spans_in(theirs)
    found, alarms, rows, auprc, vus = _NONE, _NONE, math.inf, math.nan, math.nan
    alarm_level = ALARM_LEVEL if threshold is None else threshold
    if theirs is not None and "rows" in theirs.column_names:
        rows = theirs["rows"][0].as_py() or math.inf
    if ours is not None and kind_of(ours.column_names) is Kind.SCORES:
        score, start = columns.floats(ours["score"]), columns.integers(ours["start"])
        found, rows = _peaks(ours, score, how_many(top, threshold), threshold), int(start.max()) + 1
        if (labels.start >= rows).any():
            raise DataError(
                f"a label starts beyond its {rows:,} rows. Check that the labels belong to this "
                "series."
            )
        labelled = touching(Spans(start, start + 1), labels, 0)
        auprc, alarms = average_precision(score, labelled), _runs(start[score >= alarm_level])
        if theirs is not None:
            vus = vus_pr(score, labelled, _vus_window(window, ours, theirs))
    elif ours is not None:
        rank, score = columns.integers(ours["rank"]), columns.floats(ours["score"])
        kept = np.flatnonzero(
            (rank <= (top or np.inf)) & ~(score < (-np.inf if threshold is None else threshold))
        )
        found = spans_in(ours)[kept[np.argsort(rank[kept], kind="stable")]]
        alarms = spans_in(ours)[score >= alarm_level]
    hits = touching(middles(found), labels, tolerance)
    return _Tally(
        len(labels),
        len(found),
        float(hits[:1].any()) if len(labels) else math.nan,
        float(hits.any()) if len(labels) else math.nan,
        int(touching(found, labels, tolerance).sum()),
        int(touching(labels, found, tolerance).sum()),
        Confusion.of(found, labels, rows),
        auprc,
        vus,
        AlarmCounts.of(alarms, labels),
        *_blame(ours, theirs, alarm_level),
    )


def _blame(ours: pa.Table | None, theirs: pa.Table | None, alarm_level: float) -> tuple[int, int]:
    """How many labels that name columns have an alarm, and how many name its first column.

    Among scores each row has its own columns, so the highest row within the label decides.
    """
    if ours is None or theirs is None:
        return 0, 0
    if "columns" not in ours.column_names or "columns" not in theirs.column_names:
        return 0, 0
    alarms = ours.filter(columns.numbers(columns.floats(ours["score"]) >= alarm_level))
    if kind_of(ours.column_names) is Kind.SCORES:
        start = columns.integers(alarms["start"])
        spans = Spans(start, start + 1)
    else:
        spans = spans_in(alarms)
    highest = highest_on(spans_in(theirs), spans, columns.floats(alarms["score"]))
    cells = columns.codes_and_names(ours["columns"])[1].to_pylist()
    known = {name.strip() for cell in cells for name in responsible(cell)}
    blamed = right = 0
    for at, cell in zip(highest.tolist(), columns.as_text(theirs["columns"]), strict=True):
        if at >= 0 and (labelled := labelled_columns(cell.as_py(), known)):
            first = responsible(columns.as_text(alarms["columns"][at : at + 1])[0].as_py())[:1]
            blamed += 1
            right += any(name.strip() in labelled for name in first)
    return blamed, right


def _runs(rows: IntArray) -> Spans:
    """The stretches of consecutive numbers among rising `rows`."""
    first, last = np.diff(rows, prepend=-2) > 1, np.diff(rows, append=rows[-1:] + 2) > 1
    return Spans(rows[first], rows[last] + 1)


def _vus_window(given: int | None, scores: pa.Table, labels: pa.Table) -> int:
    if given is not None:
        window, why = given, "from --window"
    elif (stated := _stated_window(labels)) is not None:
        window, why = stated, "from the labels"
    elif "value" not in scores.column_names:
        window, why = _PLAIN_WINDOW, "there are no values to take a period from"
    elif (period := dominant_period(samples_of(scores).values)) is None:
        window, why = _PLAIN_WINDOW, "no period stands out"
    elif period > _LONGEST_PERIOD:
        window, why = _PLAIN_WINDOW, f"the dominant period, {period}, is over {_LONGEST_PERIOD}"
    else:
        window, why = period, "the dominant period"
    report.note(f"window {window} for vus_pr ({why}).")
    return window


def _stated_window(labels: pa.Table) -> int | None:
    """The widest that the labels of one series give."""
    if "window" not in labels.column_names or not len(stated := labels["window"].drop_null()):
        return None
    window = int(columns.integers(stated).max())
    if not 0 <= window <= _WIDEST_WINDOW:
        raise DataError(
            f"the labels give a window of {window:,}, but it must be from 0 to "
            f"{_WIDEST_WINDOW:,} samples. Give another with --window."
        )
    return window


def _peaks(scores: pa.Table, score: FloatArray, top: int | None, threshold: float | None) -> Spans:
    """Findings, as the command that wrote the scores makes them."""
    start = columns.integers(scores["start"])
    if start[0] < 0 or (np.diff(start) <= 0).any():
        raise DataError(
            'its column "start" does not rise from row to row. Scores must be in their original '
            'order, so sort them by "start".'
        )
    if "end" not in scores.column_names:
        rows = highest_hills(score, top, threshold)[1]
        return Spans(start[rows.start], start[rows.end - 1] + 1)
    words = Spans(start, np.maximum(columns.integers(scores["end"]), start + 1))
    if has_candidates(scores.column_names):
        score = columns.floats(scores["distance"]) / words.length
    rows = Spans(np.arange(len(start)), np.searchsorted(start, words.end))
    return words[best_apart(score, rows.__getitem__, top, threshold)]


def _total(tallies: list[_Tally]) -> _Tally:
    def mean(name: str) -> float:
        known = [value for tally in tallies if not math.isnan(value := getattr(tally, name))]
        return sum(known) / len(known) if known else math.nan

    def total(name: str) -> int:
        return sum(getattr(tally, name) for tally in tallies)

    confusion = sum((tally.confusion for tally in tallies), Confusion())
    counts = total("labels"), total("findings")
    return _Tally(
        *counts,
        mean("top1"),
        mean("topk"),
        total("right"),
        total("recalled"),
        confusion,
        mean("auprc"),
        mean("vus_pr"),
        sum((tally.alarms for tally in tallies), AlarmCounts()),
        total("blamed"),
        total("rightly_blamed"),
    )
