"""How each stage reads its arguments, which may be Arrow tables, frames, arrays or lists."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import wraps
from inspect import signature
from typing import Any, Concatenate, ParamSpec

import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import quoted
from surprise_cli.tables.kinds import Kind, is_wide, kind_of, serves_as, wide
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.objects.data import Data, Frame
from surprise_cli.tables.reference import Reference

Settings = ParamSpec("Settings")

_DATA_MAY_BE = (
    "The data may be a list, an array, a pandas or Polars series or frame, or an Arrow table.\n"
    "Use `tables.pick` to choose among its columns."
)
_COLUMN_OPTIONS = ("columns", "time", "by", "lat", "lon")
_PICKS = (*_COLUMN_OPTIONS, "jointly", "fill", "fill_limit", "max_gap")


@dataclass(frozen=True)
class Input:
    """What a stage reads. A frame is read as the stage's command would read a file."""

    kind: Kind | None
    layout: Layout = field(default_factory=Layout)
    """The command's defaults. `jointly` holds only until the user picks columns."""
    is_ready: Callable[[pa.Table], bool] | None = None
    """Whether an Arrow table goes to the stage as it is, if its columns' names do not say so."""

    def takes_as_it_is(self, data: object) -> bool:
        if not isinstance(data, pa.Table):
            return False
        if self.is_ready is not None:
            return self.is_ready(data)
        names = data.column_names
        if self.kind not in (None, Kind.SERIES):
            return serves_as(self.kind, names)
        if "value" in names or (self.layout.or_tokens and "symbol" in names):
            return True
        if self.kind is None and kind_of(names) is not Kind.SERIES:
            return True
        return self.layout.jointly and is_wide(wide.widened(data).column_names)

    def layout_for(self, frame: Frame, settings: Mapping[str, Any]) -> Layout:
        options = {"dates": settings.get("dates"), **frame.options}
        if "columns" in options and self is not FLEET:
            options.setdefault("jointly", False)
        if self.layout.readings and settings.get("how") == "count":
            options["readings"] = "counted"
        if settings.get("reference") is not None:
            options["base_units"] = True
        return replace(self.layout, **options)

    def opened(self, data: object) -> pa.Table | Frame:
        """An Arrow table that needs no reading, or else the data's columns."""
        if self.takes_as_it_is(data):
            return data
        from surprise_cli.tables.objects import opening

        return opening.frame_of(data)

    def read(self, data: object, settings: Mapping[str, Any]) -> pa.Table:
        """The data as a table that the stage takes."""
        if isinstance(opened := self.opened(data), Frame):
            return self.conform(opened, self.layout_for(opened, settings))
        if self.kind is Kind.SERIES or self is FLEET:
            _warn_of_unused_times(opened)
        return opened

    def conform(self, frame: Frame, layout: Layout) -> pa.Table:
        from surprise_cli.tables.objects import reading

        return reading.read(frame, self.kind, layout)

    def for_keyword(self, name: str) -> "Input | None":
        """How the keyword `name` is read, if it takes a table."""
        return self if name == "reference" else _KEYWORDS.get(name)

    @contextmanager
    def arguments(
        self, data: object, settings: Mapping[str, Any]
    ) -> Iterator[tuple[pa.Table, dict[str, Any]]]:
        """Yield the table and the settings, with every table among them read.

        If anything had to be converted, the messages of the block advise in Python's terms.
        """
        is_plain = self.takes_as_it_is(data) and not self._to_convert(settings)
        with nullcontext() if is_plain else in_python():
            ready = self.settings(settings, data)
            yield self.read(data, settings), ready

    def settings(self, settings: Mapping[str, Any], data: object = None) -> dict[str, Any]:
        """The settings as the stage takes them. The picks of `data` hold for its reference too."""
        ready = dict(settings)
        if misplaced := [name for name in _PICKS if name in settings]:
            raise TypeError(
                f"{misplaced[0]} is a keyword of tables.pick, and not of a stage. "
                f"Pass tables.pick(data, {misplaced[0]}=...) in place of the data."
            )
        for name, value in settings.items():
            if (own := self.for_keyword(name)) is None or not _is_given(value):
                continue
            with report.about(_SUBJECTS.get(name, f"the argument {name}")):
                if name == "reference" and isinstance(data, Frame):
                    value = _picked_like(data, value)
                ready[name] = own.read(value, settings if name == "reference" else {})
        return ready

    def _to_convert(self, settings: Mapping[str, Any]) -> bool:
        return any(
            (own := self.for_keyword(name)) and _is_given(value) and not own.takes_as_it_is(value)
            for name, value in settings.items()
        )


class _Log(Input):
    def conform(self, frame: Frame, layout: Layout) -> pa.Table:
        from surprise_cli.tables.objects import logs

        return logs.lines_of(frame, layout)


class _Stream(Input):
    def conform(self, frame: Frame, layout: Layout) -> pa.Table:
        from surprise_cli.tables.objects import batches

        return batches.batch_of(frame, layout, None)


def _has(*names: str) -> Callable[[pa.Table], bool]:
    return lambda table: not set(names).isdisjoint(table.column_names)


def _has_times(table: pa.Table) -> bool:
    return _has("time", "start_time")(table) or any(map(pa.types.is_temporal, table.schema.types))


def _can_be_watched(table: pa.Table) -> bool:
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_null
    names = [name.casefold() for name in table.column_names]
    has_numbers = any(test(kind) for kind in table.schema.types for test in tests)
    return has_numbers or "value" in table.column_names or "symbol" in names or is_wide(names)


def _can_be_drawn(table: pa.Table) -> bool:
    names = table.column_names
    is_ours = kind_of(names) is not Kind.SERIES or is_wide(names)
    return is_ours or _has("value", "score", "density", "lcp")(table)


SERIES, SYMBOLS, GRAMMAR = Input(Kind.SERIES), Input(Kind.SYMBOLS), Input(Kind.GRAMMAR)
TREE, TRACK, RESULT = Input(Kind.TREE), Input(Kind.TRACK), Input(None)
WIDE_SERIES = Input(Kind.SERIES, Layout(jointly=True))
SERIES_OR_TOKENS = Input(Kind.SERIES, Layout(jointly=True, or_tokens=True))
FLEET = Input(None, Layout(jointly=True, or_tokens=True))
READINGS = Input(None, Layout(jointly=True, base_units=True, readings="measured"), _has_times)
STREAM = _Stream(None, Layout(jointly=True, or_tokens=True), _can_be_watched)
LOG = _Log(None, is_ready=_has("text"))
CHART = Input(None, Layout(jointly=True, or_tokens=True, or_track=True), _can_be_drawn)

_KEYWORDS = {
    "like": Input(None, is_ready=lambda table: True),
    "labels": Input(
        Kind.LABELS, is_ready=lambda table: {"start", "end"} <= set(table.schema.names)
    ),
    "ignore": Input(
        Kind.STRETCHES, is_ready=lambda table: not len(table) or _has("start", "start_time")(table)
    ),
    "findings": Input(Kind.FINDINGS, is_ready=lambda table: "start" in table.column_names),
}
_SUBJECTS = {name: f"the {name}" for name in ("reference", "labels", "findings")}


def takes(
    reads: Input,
) -> Callable[
    [Callable[Concatenate[pa.Table, Settings], pa.Table]],
    Callable[Concatenate[Data, Settings], pa.Table],
]:
    """Let a stage that is written for Arrow tables take any `Data`, in its keywords too."""

    def decorate(
        of_table: Callable[Concatenate[pa.Table, Settings], pa.Table],
    ) -> Callable[Concatenate[Data, Settings], pa.Table]:
        @wraps(of_table)
        def of_data(data: Data, /, *args: Settings.args, **settings: Settings.kwargs) -> pa.Table:
            work: Callable[..., pa.Table] = of_table
            with reads.arguments(data, with_dates(of_table, data, settings)) as (table, ready):
                return work(table, *args, **ready)

        of_data.__dict__["reads"] = reads  # A report reads the data as its stage does.
        of_data.__doc__ = _with_note(of_table.__doc__ or "")
        return of_data

    return decorate


def with_dates(
    stage: Callable[..., object], data: object, settings: Mapping[str, Any]
) -> Mapping[str, Any]:
    """`--dates` is one option for the reader and the stage, so a stage gets that of the data."""
    if not isinstance(data, Frame) or "dates" not in data.options or settings.get("dates"):
        return settings
    takes_dates = "dates" in signature(stage).parameters
    return {**settings, "dates": data.options["dates"]} if takes_dates else settings


def in_python() -> AbstractContextManager[None]:
    """A block whose messages name `tables.pick`, and not the options of the command line."""
    from surprise_cli.tables.objects import advice

    return advice.worded_for_python()


def _is_given(value: object) -> bool:
    """The command line wraps what it has read in a `Reference`."""
    return value is not None and not isinstance(value, Reference)


def _picked_like(data: Frame, reference: object) -> object:
    """The reference with the input options of the data, as the command reads both with the same."""
    from surprise_cli.tables.objects import opening

    if isinstance(reference, Frame) or not data.options:
        return reference
    frame, options = opening.frame_of(reference), dict(data.options)
    if frame.shape != "columns" or not any(frame.table.column_names) or _is_ours(frame):
        options = {name: value for name, value in options.items() if name not in _COLUMN_OPTIONS}
        if data.shape == frame.shape == "columns" and not any(data.table.column_names):
            options = dict(data.options)  # Both are arrays, whose columns go by their numbers.
    return replace(frame, options=options)


def _is_ours(frame: Frame) -> bool:
    return "recipe" in frame.table.column_names


def _warn_of_unused_times(table: pa.Table) -> None:
    if "time" in table.column_names or "start" in table.column_names:
        return
    if dated := [one.name for one in table.schema if pa.types.is_timestamp(one.type)]:
        report.warn(
            f"the times in column {quoted(dated[0])} of this Arrow table are not used. "
            'To use them, call the column "time", or pass tables.pick(table).'
        )


def _with_note(docstring: str) -> str:
    indented = "\n    " if "\n    " in docstring else "\n"
    return docstring.rstrip() + "\n" + indented + _DATA_MAY_BE.replace("\n", indented)
