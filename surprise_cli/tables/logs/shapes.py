"""The distinct shapes of a log's lines: what is left once times, numbers and paths are masked."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import cores, limits
from surprise_cli.arrays import ByteArray, CodeArray
from surprise_cli.errors import DataError
from surprise_cli.kernels import masking
from surprise_cli.tables import columns
from surprise_cli.tables.logs import reading

_BATCH_LINES = 1 << 15


@dataclass(frozen=True)
class Shapes:
    """Line `i` has the shape `distinct[codes[i]]` and the time stamp `stamps[i]`."""

    codes: CodeArray
    distinct: list[str]
    stamps: CodeArray


def shapes_of(lines: columns.Column, forms: ByteArray) -> Shapes:
    text, bounds = reading.text_and_bounds(lines)

    def batch(first: int) -> tuple[pa.Array, CodeArray]:
        own = bounds[first : first + _BATCH_LINES + 1]
        shapes, cuts, stamps = masking.shapes(text, own, forms, limits.LOG_LINE)
        return pc.dictionary_encode(reading.as_column(shapes, cuts)), stamps

    coded, stamps = zip(*cores.spread(batch, range(0, len(lines), _BATCH_LINES)), strict=True)
    whole = columns.whole(pa.chunked_array(coded).unify_dictionaries())
    check_count(len(whole.dictionary))
    distinct = [shape.decode(errors="backslashreplace") for shape in whole.dictionary.to_pylist()]
    return Shapes(columns.codes(whole.indices), distinct, np.concatenate(stamps))


def check_count(shapes: int) -> None:
    if shapes > limits.SHAPES:
        raise DataError(
            f"more than the limit of {limits.SHAPES:,} lines differ in their words, and not just "
            "in numbers, ids and paths. Split the log, or cut out the field that varies."
        )
