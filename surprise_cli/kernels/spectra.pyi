from surprise_cli.arrays import FloatArray

class Spectra:
    """A series in overlapping pieces, ready to be compared with windows of one length."""

    step: int
    """How many windows each piece holds."""
    groups: int
    """How many transforms it takes to compare a window with all others."""

    def __init__(self, values: FloatArray, length: int, size: int, floor: float, raw: bool) -> None:
        """Pieces have `size` samples: a power of two, and at least 32 and `length`."""

    def lower_bounds(self, window: FloatArray) -> FloatArray:
        """What the squared distance from `window`, which has no gap, is at least at each place.

        It is infinite or NaN at a gap, and may be minus infinity where rounding leaves no bound.
        """
