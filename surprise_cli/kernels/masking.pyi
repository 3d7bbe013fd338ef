from surprise_cli.arrays import ByteArray, CodeArray, IntArray

def line_bounds(text: ByteArray) -> IntArray:
    """Where each line starts, and last the size of the text. A line includes its line feed."""

def shapes(
    text: ByteArray, bounds: IntArray, forms: ByteArray, longest: int
) -> tuple[ByteArray, IntArray, CodeArray]:
    """The shapes of the lines end to end, their bounds, and each line's time stamp.

    A shape is the first `longest` bytes of a line, with byte 1 for its time stamp, byte 2 for each
    word that is plainly a variable, and byte 3 and the first digit for an HTTP status. White space
    becomes one space, or a tab if it was more than that.

    Each row of `forms` has the fewest and the most digits that a form of stamp starts with, the
    form, and a zero byte. A stamp's columns are its form from 1 (0 for none),
    year, month, day, second, microsecond, decimals and zone.
    """

def iso_times(
    dates: ByteArray, date: IntArray, stamps: CodeArray, source: IntArray
) -> tuple[ByteArray, IntArray]:
    """The times of the stamps `source` in ISO 8601, end to end, and their bounds.

    Stamp `i` is on the day that is spelled in `dates[date[i]]`.
    """
