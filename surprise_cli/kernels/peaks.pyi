from surprise_cli.arrays import FloatArray, IntArray

def hills(score: FloatArray, summits: IntArray, top: int) -> tuple[IntArray, IntArray, IntArray]:
    """The summit, start and end of up to `top` separate hills, trying `summits` in turn."""

def apart(start: IntArray, end: IntArray, size: int, top: int) -> IntArray:
    """Up to `top` spans within `0..size`, passing over each that overlaps an earlier choice."""

def separate(
    curve: FloatArray, reach: int, count: int, base: float
) -> tuple[IntArray, IntArray, IntArray]:
    """The summit, start and end of the highest peaks above `base`, highest first.

    A peak extends as far as the curve stays above half its height. None has its summit within a
    higher one, or within twice `reach` of its summit.
    """
