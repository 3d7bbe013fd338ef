from surprise_cli.arrays import FloatArray

def quantile(values: FloatArray, share: float, most: int) -> float:
    """The lower quantile of at most `most` evenly spaced values, without NaN. 0 if none is left."""
