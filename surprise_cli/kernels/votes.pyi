from surprise_cli.arrays import FloatArray, IntArray

def evidence(
    height: FloatArray,
    place: IntArray,
    sizes: IntArray,
    floor: FloatArray,
    *,
    known: int,
    fade: float,
    reference_ranks: int,
    group_cost: float,
    largest_group: int,
) -> FloatArray:
    """How far each peak stands above the lower peaks of its curve, as a log ratio.

    The peaks come curve by curve, `sizes` of each, highest first. A step is the log ratio of a peak
    to the next lower one, or of the last to its curve's `floor`. A peak's evidence is the greater
    of two figures, and 0 in the reference, which is the places before `known`:

    - The sum of the steps below it, each times `fade` to the power of its rank. From the highest
      peak of the reference down, `reference_ranks` is added to the rank.
    - The highest step below it and above all peaks of the reference, less `group_cost` times the
      root of its rank. Here the rank counts up to `largest_group`.
    """

def by_sample(place: IntArray, reach: FloatArray, weight: FloatArray, samples: int) -> FloatArray:
    """The sum of one parabola for each peak: `weight` at its place, and 0 from `reach` away."""
