from surprise_cli.arrays import FloatArray, IntArray

def tally(words: IntArray, bounds: IntArray, distinct: int) -> tuple[IntArray, IntArray, IntArray]:
    """An entry for each distinct word of each series, in the order in which they first occur.

    Series `i` is `words[bounds[i]:bounds[i + 1]]`. Words are below `distinct`, and negative ones
    are passed over. It gives each entry's first position and count, and the series' bounds among
    the entries.
    """

def nearest(
    bounds: IntArray,
    words: IntArray,
    values: FloatArray,
    sizes: FloatArray,
    queries: IntArray,
    needs: IntArray,
    skipped: IntArray,
    candidates: IntArray,
    weights: IntArray,
    posting_bounds: IntArray,
    posting_candidates: IntArray,
    posting_values: FloatArray,
) -> tuple[FloatArray, IntArray]:
    """For each series in `queries`, a squared distance and the candidate that lies that far.

    The first three arguments are sparse vectors, one for each series. The squared distance is 1,
    minus their dot product, plus the squared difference of the `sizes`. The candidates' vectors
    are given again by word, as postings that hold places in `candidates`.

    It is the least distance within which the candidates' `weights` sum to the query's need, or
    else the greatest. Ties go to the earlier candidate. The place `skipped` is left out, and if
    no candidate is left the result is 0 and -1.
    """
