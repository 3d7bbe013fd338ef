from surprise_cli.arrays import CodeArray, FloatArray

def nearest(distance: FloatArray, start: CodeArray) -> tuple[FloatArray, CodeArray]:
    """The distance and start of each window's nearest neighbor. Of equal ones, the first."""

def highest(by_window: FloatArray, start: CodeArray) -> FloatArray:
    """The highest value among each window's neighbors, leaving out NaN. NaN if none is left."""

def mean(by_window: FloatArray, start: CodeArray) -> FloatArray:
    """The mean value of each window's neighbors, leaving out NaN. NaN if none is left."""
