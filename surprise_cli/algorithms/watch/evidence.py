"""The evidence against each row of a series, with the column that it points to."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.algorithms.watch.bank import REASONS as OWN_REASONS
from surprise_cli.arrays import FloatArray, IntArray

REASONS = (*OWN_REASONS, "relation")


@dataclass(frozen=True)
class Evidence:
    height: FloatArray
    """1 or more in an incident, and NaN where nothing can be said."""
    column: IntArray
    verdicts: NDArray[Any]
    """Those of that column, whose `reason` is a place in `REASONS`."""
    blame: FloatArray | None = None
    """For a wide series, each column's share in each row. The most responsible has 1."""

    @staticmethod
    def of_one_column(verdicts: NDArray[Any]) -> "Evidence":
        own = verdicts[:, 0]
        return Evidence(own["evidence"].astype(np.float64), np.zeros(len(own), np.int64), own)

    def responsible(self, row: int) -> list[int]:
        """The first column, and those that are off by half as much."""
        if self.blame is None:
            return [0]
        order = np.argsort(-self.blame[row], kind="stable")
        return [int(at) for at in order if self.blame[row, at] >= 0.5] or [int(self.column[row])]


def score_of(evidence: FloatArray) -> FloatArray:
    """The scale of `detect`: 1 at the edge of the band, and 1 more for each doubling beyond it."""
    return np.where(evidence < 1, evidence**3, 1 + np.log2(np.maximum(evidence, 1)))


def score_of_one(evidence: float) -> float:
    return evidence**3 if evidence < 1 else 1 + math.log2(evidence)


def evidence_for(score: float) -> float:
    """The inverse of `score_of`."""
    return float(max(score, 0) ** (1 / 3) if score < 1 else 2 ** (min(score, 1000) - 1))
