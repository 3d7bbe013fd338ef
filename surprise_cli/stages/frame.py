"""What makes a function of one series, or of a batch of them, a stage."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import wraps
from typing import Any, Concatenate, ParamSpec

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import DataError, quoted
from surprise_cli.repeats import said_once
from surprise_cli.stages.batching import work_on
from surprise_cli.tables.kinds import Kind, is_wide, require_kind, require_rows, series, wide
from surprise_cli.tables.kinds.batch import MOST_SERIES, Batch, Result
from surprise_cli.tables.kinds.tokens import warn_if_cut
from surprise_cli.tables.reference import Reference

Settings = ParamSpec("Settings")
Stage = Callable[Concatenate[pa.Table, Settings], pa.Table]
BatchWork = Callable[Concatenate[Batch, Settings], Result]

_goes_on = ContextVar("goes_on", default=False)


def stage(reads: Kind, takes_wide: bool = False) -> Callable[[Stage[Settings]], Stage[Settings]]:
    """Let a function that takes one series of the kind it `reads` take a table of many."""

    def decorate(of_one: Stage[Settings]) -> Stage[Settings]:
        @wraps(of_one)
        def of_many(
            table: pa.Table, /, *args: Settings.args, **settings: Settings.kwargs
        ) -> pa.Table:
            table = wide.widened(table) if takes_wide else table
            if takes_wide and is_wide(table.column_names):
                require_rows(table)
            else:
                check(table, reads)
            _wrap_references(settings, takes_wide)
            whole, results, names = Batch.of(table), [], []
            with _reporting(whole) as fail:
                for one, name in zip(whole.each(), whole.names, strict=True):
                    try:
                        with _about(name):
                            if reads is Kind.SERIES:
                                warn_if_cut(one)
                            results.append(of_one(one, *args, **settings))
                        names.append(name)
                    except DataError as error:
                        fail(error)
            counts = np.array([len(result) for result in results])
            return series.named_in_turn(_joined(results), names, counts)

        return of_many

    return decorate


def batch_stage(reads: Kind) -> Callable[[BatchWork[Settings]], Stage[Settings]]:
    """Let a function that takes a `Batch` of the kind it `reads` take a table.

    It has to give each series the result that the series would have in a batch of its own. It
    warns through the batch, and may be called again with fewer series after an error.
    """

    def decorate(of_batch: BatchWork[Settings]) -> Stage[Settings]:
        @wraps(of_batch)
        def of_many(
            table: pa.Table, /, *args: Settings.args, **settings: Settings.kwargs
        ) -> pa.Table:
            check(table, reads)
            _wrap_references(settings, takes_wide=False)
            whole, results = Batch.of(table), []
            with _reporting(whole) as fail:
                if reads is Kind.SERIES and "recipe" in table.column_names:
                    for one, name in zip(whole.each(), whole.names, strict=True):
                        with _about(name):
                            warn_if_cut(one)
                for batch in whole.in_parts():
                    worked = work_on(batch, lambda part: of_batch(part, *args, **settings))
                    for at, level, what in worked.said:
                        if isinstance(what, DataError):
                            place = ", ".join(filter(None, [_subject(batch.names[at]), what.place]))
                            fail(DataError(what.complaint, place))
                        else:
                            with _about(batch.names[at]):
                                report.say(level, what)
                    if (done := worked.result) is not None:
                        results.append(series.named_in_turn(done.table, batch.names, done.counts))
            return _joined(results)

        of_many.__dict__.update(series_at_once=MOST_SERIES, __signature__=_of_a_table(of_batch))
        return of_many

    return decorate


def check(table: pa.Table, kind: Kind) -> None:
    """Refuse a table that is empty or of another kind."""
    require_kind(table.column_names, kind)
    require_rows(table)


class NoResultError(Exception):
    """Every series failed, and each failure has been reported."""


@contextmanager
def past_failures() -> Iterator[None]:
    """Within the block, a stage reports a series that fails as an error, and goes on."""
    token = _goes_on.set(True)
    try:
        yield
    finally:
        _goes_on.reset(token)


@contextmanager
def _reporting(whole: Batch) -> Iterator[Callable[[DataError], None]]:
    """Yield what to do with the error of a series. A stage that a stage calls raises its errors."""
    goes_on = _goes_on.get()

    def fail(error: DataError) -> None:
        if not goes_on:
            raise error
        report.fail(error)

    token = _goes_on.set(False)
    try:
        # The command line gathers repeated warnings itself, over all its batches.
        with said_once() if len(whole) > 1 and not goes_on else nullcontext():
            yield fail
    finally:
        _goes_on.reset(token)


def _joined(results: list[pa.Table]) -> pa.Table:
    if not results:
        raise NoResultError
    return series.join(results)


def _wrap_references(settings: dict[str, Any], takes_wide: bool) -> None:
    for key, setting in settings.items():
        if isinstance(setting, pa.Table):
            is_widened = takes_wide and key == "reference"
            settings[key] = Reference(wide.widened(setting) if is_widened else setting)


def _subject(name: str | None) -> str:
    return "" if name is None else f"series {quoted(name)}"


def _about(name: str | None) -> AbstractContextManager[None]:
    return report.about(_subject(name))


def _of_a_table(of_batch: Callable[..., Result]) -> inspect.Signature:
    """The signature that `help` shows."""
    first, *settings = inspect.signature(of_batch).parameters.values()
    table = first.replace(name="table", annotation=pa.Table)
    return inspect.Signature([table, *settings], return_annotation=pa.Table)
