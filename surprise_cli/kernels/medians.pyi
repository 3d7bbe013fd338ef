from surprise_cli.arrays import ByteArray, FloatArray, IntArray

def sliding(values: FloatArray, width: int) -> FloatArray:
    """The median of each window of `width` values. There must be one, and no value may be NaN."""

def of_peers(
    values: FloatArray,
    trusted: ByteArray,
    order: IntArray,
    borders: IntArray,
    width: int,
    with_itself: bool,
) -> FloatArray:
    """For each value, the median of the `width` nearest trusted values in its group.

    Group `i` is `order[borders[i] : borders[i + 1]]`. Unless `with_itself`, a value is left out of
    its own median. With it, an even count gives the middle value that is nearer to zero. Where
    there is no value to take the median of, it is NaN.
    """
