from surprise_cli.arrays import ByteArray, FloatArray, IntArray, Spans

def nearest(
    values: FloatArray,
    whole: IntArray,
    constant: IntArray,
    allowed: ByteArray,
    candidates: Spans,
    floor: float,
    raw: bool,
) -> tuple[FloatArray, IntArray]:
    """The distance to each candidate's nearest match, and its start; infinite and -1 without one.

    From each sample on, `whole` samples hold no gap and `constant` samples are equal. Matches start
    where `allowed`. There is at least one candidate, and none holds a gap. The time grows with the
    distance from the first candidate's start to the last end, times the length of the series.
    """
