"""From the cells of some rows to `Rows`, with a warning for each that cannot be used."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import limits
from surprise_cli.arrays import IntArray
from surprise_cli.errors import quoted
from surprise_cli.tables import columns
from surprise_cli.tables.stream import instants, values
from surprise_cli.tables.stream.complaints import Complaints
from surprise_cli.tables.stream.form import Form, Rows


@dataclass(frozen=True)
class Cells:
    """The cells that a form asks for. Text is without quotes, and never null."""

    series: list[pa.Array]
    """None or one."""
    time: list[pa.Array]
    """None, one, or a date and a time of day."""
    values: pa.Array
    """Text or numbers, one row after the other."""
    numbers: IntArray
    """What messages call each row."""
    noun: str = "line"


def time_of(cells: Cells) -> pa.Array | None:
    if cells.time[1:]:
        return pc.binary_join_element_wise(*cells.time, columns.text(" "))
    return cells.time[0] if cells.time else None


def assemble(cells: Cells, form: Form, complaints: Complaints) -> Rows:
    """A row without a readable time is dropped, and a value that is no number is a gap."""
    width = len(form.values)
    is_kept = np.ones(len(cells.numbers), np.bool_)
    series = cells.series[0] if cells.series else None
    time, seconds = time_of(cells), None
    if time is not None:
        seconds = instants.parse(time, form)
        is_kept = ~np.isnan(seconds)

    def bad_time(row: int) -> str:
        assert time is not None
        return (
            f"{cells.noun} {cells.numbers[row]}: expected a time in column "
            f"{quoted(form.time or '')}, but found {quoted(time[row].as_py())}. The row is dropped."
        )

    def bad_value(at: int) -> str:
        cell = str(cells.values[at].as_py())
        if np.isfinite(numbers[at]):
            why = f"is beyond the limit of {limits.MAGNITUDE:g}"
        elif values.marks_of(cell) and "e" not in cell.lower():
            why = "has an unexpected decimal mark (see --decimal)"
        else:
            why = "is not a finite number"
        return (
            f"{cells.noun} {cells.numbers[at // width]}, column {quoted(form.values[at % width])}: "
            f"{quoted(cell)} {why}. It becomes a gap."
        )

    if columns.is_text(cells.values):
        numbers = values.parse(cells.values, form.decimal)
    else:
        numbers = columns.floats(cells.values)
    is_bad = np.abs(numbers) > limits.MAGNITUDE
    complaints.add_each("rows without a time", np.flatnonzero(~is_kept), bad_time)
    complaints.add_each(
        "values that are not numbers", np.flatnonzero(is_bad & is_kept.repeat(width)), bad_value
    )
    matrix = np.where(is_bad, np.nan, numbers).reshape(-1, width)
    if time is not None and seconds is not None and not is_kept.all():
        kept = columns.numbers(is_kept)
        series = None if series is None else series.filter(kept)
        time, seconds, matrix = time.filter(kept), seconds[is_kept], matrix[is_kept]
    return Rows(None if series is None else pc.dictionary_encode(series), time, seconds, matrix)
