from surprise_cli.arrays import FloatArray, IntArray

def missed(
    counts: FloatArray,
    columns: FloatArray,
    products: FloatArray,
    precisions: FloatArray,
    places: IntArray,
    values: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """How far each value is from what the rest of its row says, by the earlier rows of its place.

    The first result is in the value's units, and the second in standard deviations. Both are NaN
    for a column that the others do not explain, and for a row with a gap.

    The first four arrays hold what is known, by place, and start as zeros. For a width of w, their
    other axes are (2), (2, w), (w, w) and (w, w).
    """
