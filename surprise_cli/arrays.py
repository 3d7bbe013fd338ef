"""The array types that pass between the layers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
CodeArray = NDArray[np.int32]
ByteArray = NDArray[np.uint8]
BoolArray = NDArray[np.bool_]


@dataclass(frozen=True)
class Spans:
    """Stretches `start..end` of samples or tokens; `end` is exclusive."""

    start: IntArray
    end: IntArray

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, which: IntArray | BoolArray | slice) -> "Spans":
        return Spans(self.start[which], self.end[which])

    @property
    def length(self) -> IntArray:
        return self.end - self.start

    def members(self) -> IntArray:
        """The positions in one span after another."""
        before = np.cumsum(self.length) - self.length
        members: IntArray = np.repeat(self.start - before, self.length)
        members += np.arange(len(members))
        return members

    def depth(self, size: int) -> IntArray:
        """How many of the spans cover each of the positions `0..size`."""
        change = np.bincount(self.start, minlength=size + 1)
        np.subtract.at(change, self.end, 1)
        return np.cumsum(change, out=change)[:size]

    def slices(self) -> list[slice]:
        return list(map(slice, self.start.tolist(), self.end.tolist()))

    @staticmethod
    def end_to_end(lengths: IntArray) -> "Spans":
        """Spans of these lengths from 0 on, each starting where the one before ends."""
        end = np.cumsum(lengths, dtype=np.int64)
        return Spans(end - lengths, end)

    @staticmethod
    def runs(mask: BoolArray) -> "Spans":
        """The maximal runs of true values."""
        padded = np.zeros(len(mask) + 2, dtype=np.bool_)
        padded[1:-1] = mask
        edges = (padded[1:] != padded[:-1]).nonzero()[0]
        return Spans(edges[::2].copy(), edges[1::2].copy())
