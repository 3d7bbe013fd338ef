"""`detect` on tokens: a new message, a burst, a silence, or a step that is missing or misplaced."""

from collections import ChainMap
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.events.findings import Findings
from surprise_cli.algorithms.events.incidents import Hearing
from surprise_cli.algorithms.events.judging import Normal, judge_by_the_rest
from surprise_cli.algorithms.events.listeners import FEWEST_IN_A_NAMESAKE, Events
from surprise_cli.arrays import BoolArray, IntArray
from surprise_cli.choices import DateOrder, Direction
from surprise_cli.errors import require
from surprise_cli.stages.frame import Settings, Stage, batch_stage
from surprise_cli.stages.heard import Heard
from surprise_cli.stages.ignoring import ignored
from surprise_cli.stages.selecting import Selection, check_options
from surprise_cli.stages.timeline import first_scored_row
from surprise_cli.stages.timing import zone_named
from surprise_cli.stages.told import Judged, findings_table, scores_table
from surprise_cli.stages.trees import require_alike
from surprise_cli.stages.turning import events_fall, turned, turned_events
from surprise_cli.tables.kinds import Kind, holds_only_tokens
from surprise_cli.tables.kinds.batch import Batch, Result
from surprise_cli.tables.kinds.token_batch import TokenBatch, read_alike
from surprise_cli.tables.reference import Reference

_FEWEST = 12


def or_tokens(of_numbers: Stage[Settings]) -> Stage[Settings]:
    """Let `detect` pass a table that has symbols, and no values, to `detect_tokens`."""

    @wraps(of_numbers)
    def of_either(
        table: pa.Table, /, *args: Settings.args, **settings: Settings.kwargs
    ) -> pa.Table:
        own: Callable[..., pa.Table] = detect_tokens
        return (own if holds_only_tokens(table.column_names) else of_numbers)(
            table, *args, **settings
        )

    of_either.__dict__["of_tokens"] = detect_tokens  # It takes more series at once.
    return of_either


@batch_stage(Kind.SYMBOLS)
def detect_tokens(
    batch: Batch,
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
    **selecting: Any,
) -> Result:
    """The keywords are those of `detect`."""
    selection, zone = Selection(**selecting), zone_named(timezone)
    check_options(reference, reference_until, direction, scores, selection)
    require(not counter and period is None, "--counter and --period are for numbers, not tokens.")
    if ignore is not None or reference_until is not None:  # These mean each series' own rows.
        batch.require_same(range(len(batch)))
    table, tokens = batch.table, read_alike(batch)
    heard = Heard.of(tokens, table, tokens.spans.start, dates)
    rows, texts = tokens.spans.start, ChainMap(heard.texts)
    is_judged, normal = np.ones(len(rows), np.bool_), None
    if ignore is not None:
        is_judged = ~ignored(Reference.of(ignore).table, table, rows, heard.seconds, dates, zone)
    if reference is not None:
        known, normal = _taught(Reference.of(reference), batch, dates)
        require_alike(list(dict.fromkeys(tokens.recipes)), [known.tokens.recipe])
        _warn_of_strangers(batch, tokens, known)
        texts = texts.new_child(known.texts)
    elif reference_until is not None:
        if events_fall(heard.events):
            first = first_scored_row(turned(table), reference_until, dates, zone, is_turned=True)
            is_known = rows >= len(table) - first
        else:
            is_known = rows < first_scored_row(table, reference_until, dates, zone)
        earlier = _oldest_first(_part(heard.events, is_judged & is_known))
        _require_enough(batch, np.array([len(earlier)]), "the part before --reference-until")
        normal, is_judged = Normal.of(earlier, heard.is_dated), is_judged & ~is_known
    else:
        counts = np.add.reduceat(is_judged, tokens.series.start, dtype=np.int64)
        _require_enough(batch, counts, "it" if ignore is None else "what --ignore leaves")
        _hint_at_templates(batch, tokens)

    def judged(own: slice) -> Judged:
        events = _part(heard.events[own], is_judged[own])
        places = own.start + np.flatnonzero(is_judged[own])
        if events_fall(events):
            events, places = turned_events(events), places[::-1]
        if normal is None:
            hearing = Hearing(events, judge_by_the_rest(events, direction, heard.is_dated), None)
        else:
            hearing = Hearing(events, normal.judge(events, direction), normal.events)
        return Judged(Findings(hearing), places)

    each = map(judged, tokens.series.slices())
    if scores:
        return scores_table(batch, tokens, texts, each)
    return findings_table(batch, tokens, texts, each, selection)


def _taught(reference: Reference, batch: Batch, dates: DateOrder | None) -> tuple[Heard, Normal]:
    namesakes = reference.namesakes(batch)
    if namesakes is None or (namesakes.rows.length < FEWEST_IN_A_NAMESAKE).all():
        return reference.prepared(None, _learnt, dates)
    is_long = namesakes.rows.length >= FEWEST_IN_A_NAMESAKE
    batch.require_same(np.where(is_long, np.arange(len(batch)), -1).tolist())
    return reference.prepared(batch.table, _learnt, dates)


def _learnt(parts: list[pa.Table], dates: DateOrder | None) -> tuple[Heard, Normal]:
    heard = Heard.of_all(parts, dates)
    return heard, Normal.of(_oldest_first(heard.events), heard.is_dated)


def _oldest_first(events: Events) -> Events:
    return turned_events(events) if events_fall(events) else events


def _part(events: Events, which: BoolArray) -> Events:
    """Some of the tokens, with a gap where others are left out."""
    if which.all():
        return events
    assert events.after_gap is not None
    return replace(events, after_gap=events.after_gap | ~np.roll(which, 1))[which]


def _require_enough(batch: Batch, counts: IntArray, what: str) -> None:
    batch.refuse(
        counts < _FEWEST,
        f"{what} has fewer than {_FEWEST} tokens, too few to show what is usual. "
        "To compare many short series with each other, use outliers.",
    )


def _warn_of_strangers(batch: Batch, tokens: TokenBatch, known: Heard) -> None:
    is_known = tokens.codes_in(known.tokens.alphabet) < len(known.tokens.alphabet)
    batch.warn(
        ~tokens.highest(is_known) & (tokens.alphabets.series.length >= 3),
        "none of its symbols is in the reference. Were both read the same way?",
    )


def _hint_at_templates(batch: Batch, tokens: TokenBatch) -> None:
    if tokens.texts is None:
        counts = tokens.series.length
        batch.warn(
            (counts >= 100) & (tokens.alphabets.series.length > 0.8 * counts),
            "hardly any of its tokens come twice, so there is no usual pattern to learn. If it "
            "is a raw log, pass it through templates first.",
        )
