from surprise_cli.arrays import FloatArray, IntArray

def hills(score: FloatArray, summits: IntArray, top: int) -> tuple[IntArray, IntArray, IntArray]:
    """The summit, start and end of up to `top` separate hills, trying `summits` in turn."""

def apart(start: IntArray, end: IntArray, size: int, top: int) -> IntArray:
    """Up to `top` spans within `0..size`, passing over each that overlaps an earlier choice."""
