from collections.abc import Callable
from enum import IntEnum
from typing import Any, TypeAlias

class Sort(IntEnum):
    INTEGERS = 0
    DOUBLES = 1
    TEXTS = 2
    CODED = 3

_Column: TypeAlias = tuple[Sort, int, Any, Any, Any, Any]
"""The sort, the first row, and four buffers or None: which cells are present, the numbers of 64
bits or the codes of 32, the offsets of the texts, and their characters."""

def write_lines(
    columns: list[_Column], rows: int, with_return: bool, allocate: Callable[[int], Any]
) -> memoryview:
    """The cells joined by commas, in a buffer from `allocate`. Texts are written as they are."""

def count_plain_lines(text: bytes | memoryview) -> int | None:
    """The number of line feeds, or None if there is a quote, a carriage return or a zero byte."""

def read_lines(text: bytes | memoryview, mark: int, columns: list[_Column], longest: int) -> bool:
    """Fill the columns from text that ends in a line feed, and say whether that succeeded.

    It fails at a line of more than `longest` bytes or of another number of cells, and at a number
    that it is not sure of. A coded column gets one text for each run of equal cells. Each
    buffer for characters has to be as long as `text`.
    """
