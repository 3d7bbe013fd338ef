from surprise_cli.arrays import FloatArray, IntArray

def hills(score: FloatArray, summits: IntArray, top: int) -> tuple[IntArray, IntArray, IntArray]:
    """The summit, start and end of up to `top` separate hills, trying `summits` in turn."""
