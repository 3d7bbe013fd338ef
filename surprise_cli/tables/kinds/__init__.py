"""The kinds of table, and how to get from one to another."""

import shlex
from collections.abc import Collection, Sized
from enum import Enum

from surprise_cli.errors import THIS_COMMAND, DataError


class Kind(Enum):
    """Each value is the kind's name in a sentence."""

    TRACK = "a track"
    SERIES = "a series"
    SYMBOLS = "symbols"
    TREE = "a tree"
    GRAMMAR = "a grammar"
    SCORES = "scores"
    FINDINGS = "findings"
    ALARMS = "alarms"
    PATTERNS = "patterns"
    LABELS = "labels"
    STRETCHES = "stretches"
    EVALUATION = "an evaluation"
    TEMPLATES = "a summary of templates"


RESULTS = (Kind.FINDINGS, Kind.ALARMS, Kind.PATTERNS, Kind.TEMPLATES, Kind.EVALUATION)
"""The kinds that a pipeline ends in, from which no series can be made."""

# The columns that tell a kind, latest kind first.
MARKS = {
    Kind.EVALUATION: {"series", "labels", "top1", "mcc"},
    Kind.FINDINGS: {"rank", "start", "end", "score"},
    Kind.ALARMS: {"row", "start", "score", "reason", "observed"},
    Kind.PATTERNS: {"rank", "pattern", "length", "observed"},
    Kind.TEMPLATES: {"symbol", "count", "first_line", "template"},
    Kind.SCORES: {"start", "score"},
    Kind.GRAMMAR: {"start", "end", "symbol", "rules"},
    Kind.TREE: {"start", "end", "symbol", "rank", "lcp"},
    Kind.SYMBOLS: {"symbol"},
    Kind.SERIES: {"value"},
    Kind.TRACK: {"lat", "lon"},
}

# The columns of our tables that hold whole numbers, and those that hold any. All others are text.
COUNTS = {
    *("start", "end", "rank", "lcp", "length", "observed", "density", "neighbor", "rule"),
    *(
        "frequency",
        "uses",
        "samples",
        "mismatches",
        "explains",
        "window",
        "first",
        "labels",
        "findings",
    ),
}
MEASURES = {"value", "score", "distance", "expected", "deviation", "log10_p"}
MEASURES |= {"top1", "topk", "precision", "recall", "mcc", "auprc"}
MEASURES |= {"vus_pr", "alarm_precision", "alarm_recall", "alarm_f1", "blame"}

BAND = ("expected", "low", "high")
"""The columns of `detect`'s scores that say what is usual for each sample."""

WIDE = "value:"
"""What each column of values starts with in a wide series."""

ALARM_LEVEL = 1.0
"""In a table that `has_alarm_scale`, a score of this or more is an alarm."""

_MADE_BY = {Kind.GRAMMAR: "sequitur", Kind.TREE: "build-tree"}


def kind_of(columns: Collection[str]) -> Kind:
    """The kind of a table with these columns. One that bears no mark may still hold a series."""
    return next((kind for kind in MARKS if serves_as(kind, columns)), Kind.SERIES)


def serves_as(kind: Kind, columns: Collection[str]) -> bool:
    """Whether a table with these columns has all that `kind` has."""
    return MARKS[kind] <= set(columns)


def is_wide(columns: Collection[str]) -> bool:
    return any(name.startswith(WIDE) for name in columns)


def holds_only_tokens(columns: Collection[str]) -> bool:
    """Whether a table has symbols, and none of the values that they may have been made from."""
    return "symbol" in columns and "value" not in columns and not is_wide(columns)


def is_stored_log(columns: Collection[str]) -> bool:
    """Whether these symbols come from `templates`. Elsewhere "line" and "template" are a user's."""
    return {"symbol", "recipe", "line", "template"} <= set(columns)


def has_alarm_scale(columns: Collection[str]) -> bool:
    """Whether these are results of `detect` or `watch`. Other commands' scores only rank."""
    kind = kind_of(columns)
    if kind in (Kind.FINDINGS, Kind.ALARMS):
        return "reason" in columns
    return kind is Kind.SCORES and (
        set(BAND) <= set(columns) or bool({"columns", "reason"} & set(columns))
    )


def has_candidates(columns: Collection[str]) -> bool:
    """Whether these are `rra`'s scores, whose rows describe the candidates that start there."""
    return kind_of(columns) is Kind.SCORES and {"end", "distance", "rule"} <= set(columns)


def measures_among(columns: Collection[str]) -> set[str]:
    """The columns of one of our tables that may hold fractions.

    "observed" is a value of the series for `detect`, and a count elsewhere. Outside its tables,
    "low" and "high" are a user's own columns.
    """
    in_series_units = {"observed", *BAND} if has_alarm_scale(columns) else set()
    return (MEASURES | in_series_units).intersection(columns)


def require_kind(columns: Collection[str], wanted: Kind, file: str = "") -> None:
    """Refuse a table that is not of the `wanted` kind, and name the pipeline that makes one."""
    held = kind_of(columns)
    if held is Kind.TEMPLATES and wanted is not held:
        raise DataError(f"it holds {held.value}, but this reads {wanted.value}. Drop --summary.")
    if serves_as(wanted, columns) or (held, wanted) == (Kind.ALARMS, Kind.FINDINGS):
        return
    complaint = f"it holds {held.value}, but this reads {wanted.value}."
    if steps := _route(held, wanted):
        steps[0] += f" {shlex.quote(file)}" if file else ""
        pipeline = " | ".join([*["..."] * (not file), *(f"surprise {step}" for step in steps)])
        text = ""
        if held is Kind.SERIES and wanted in (Kind.SYMBOLS, *_MADE_BY):
            first = f"{_MADE_BY[wanted]} " if wanted in _MADE_BY else ""
            text = f" {first}--tokens for tokens in text, or else"
        if wanted is Kind.GRAMMAR:
            complaint += " Both sequitur and repair make one."
        complaint += f" Try{text}:\n  {pipeline} | {THIS_COMMAND}"
    raise DataError(complaint)


def require_rows(table: Sized) -> None:
    """Refuse a table that is empty."""
    if not len(table):
        raise DataError("it has a header, but no rows.")


def _route(held: Kind, wanted: Kind) -> list[str]:
    if held in RESULTS:
        return []
    if held is Kind.SERIES and wanted is Kind.FINDINGS:
        return ["detect"]
    if held is Kind.TRACK:
        return ["hilbert", *_route(Kind.SERIES, wanted)]
    first = ["discretize"] if held in (Kind.SERIES, Kind.SCORES) else []
    if wanted in _MADE_BY:
        return [*first, _MADE_BY[wanted]]
    return first if wanted is Kind.SYMBOLS else []
