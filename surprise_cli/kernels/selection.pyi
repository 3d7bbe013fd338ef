from surprise_cli.arrays import FloatArray

def quantile(values: FloatArray, share: float, step: int = 1) -> float:
    """The lower quantile of `values[::step]`, leaving out NaN. 0 if none is left."""
