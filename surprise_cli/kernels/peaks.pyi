from typing import Protocol

from surprise_cli.arrays import FloatArray, IntArray

class Curve(Protocol):
    @property
    def values(self) -> FloatArray: ...
    @property
    def span(self) -> int: ...
    @property
    def stride(self) -> int: ...
    @property
    def needs_all(self) -> bool: ...

def hills(score: FloatArray, summits: IntArray, top: int) -> tuple[IntArray, IntArray, IntArray]:
    """The summit, start and end of up to `top` separate hills, trying `summits` in turn."""

def apart(start: IntArray, end: IntArray, size: int, top: int) -> IntArray:
    """Up to `top` spans within `0..size`, passing over each that overlaps an earlier choice."""

def highest(
    curve: Curve, border: int, radius: int, count: int, base: float
) -> tuple[FloatArray, IntArray, float]:
    """The highest peaks above `base`: their heights, their rows of summit, start, end, and a floor.

    The parts before and from `border` are searched apart, for up to `count` peaks each. The floor
    is the height of the highest peak left over, or else `base`. Only peaks above it are given,
    highest first.

    A summit is the highest value of a block of `radius` values. Its peak extends as far as the
    curve stays above half its height over `base`. No summit lies within a higher peak of its part,
    or within twice `radius` of that peak's summit.

    `border` and `radius` count values, but the rows count samples. Value `i` stands for the middle
    of the `span` samples from `i * stride`. With `needs_all`, a peak extends over all of them.
    """
