from surprise_cli.arrays import ByteArray, FloatArray

def moments(values: FloatArray, length: int) -> tuple[FloatArray, FloatArray]:
    """The mean and the population deviation of each window; NaN where it holds a gap."""

def means(values: FloatArray, length: int) -> FloatArray:
    """The means of `moments` alone, in less time."""

def sax_letters(
    values: FloatArray, deviation: FloatArray, length: int, paa: int, breakpoints: FloatArray
) -> ByteArray:
    """`letters[segment, window]`, from 0. A window without a positive deviation counts as zeros."""

def weighted_sums(values: FloatArray, length: int, weights: FloatArray) -> FloatArray:
    """Window `i` less one of its samples, times `weights[i % length:][:length]`, summed."""
