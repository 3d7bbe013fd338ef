"""A wide series: what is odd in one column, mildly odd in many, or breaks a relation.

The last two are each summed up in one number for a row. A monitor of its own watches that number
like any other series, and so learns how high it usually gets.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.algorithms.detect.detection import SIGNS
from surprise_cli.algorithms.watch import tuning
from surprise_cli.algorithms.watch.bank import Bank
from surprise_cli.algorithms.watch.evidence import REASONS, Evidence
from surprise_cli.algorithms.watch.rules import Rules
from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.kernels import relations

MOST_RELATED = 100
"""Relations are learnt for up to so many columns. They take time and memory by the square."""

# The sums are high while the columns' own forecasts settle, so they are judged later.
_LEARNING = 64


class Wide:
    def __init__(self, rules: Rules, columns: int) -> None:
        self._sign = SIGNS[rules.direction]
        self.bank = Bank(replace(rules, direction="up", period=0), 2, _LEARNING)
        width = columns * (columns <= MOST_RELATED)
        self.relations = {
            "counts": np.zeros((0, 2)),
            "columns": np.zeros((0, 2, width)),
            "products": np.zeros((0, width, width)),
            "precisions": np.zeros((0, width, width)),
        }

    def evidence(
        self, places: IntArray, clock: FloatArray, values: FloatArray, verdicts: NDArray[Any]
    ) -> Evidence:
        """`verdicts` are those of each column by itself."""
        rows, is_judged = np.arange(len(values)), ~np.isnan(verdicts["evidence"])
        sizes = np.log1p(np.where(is_judged, verdicts["size"], 0), dtype=np.float64)
        off, deviations = self._against_the_others(places, values)
        sums = np.full((len(values), 2), np.nan)
        np.divide(sizes.sum(axis=1), is_judged.sum(axis=1), sums[:, 0], where=is_judged.any(axis=1))
        sums[:, 1] = np.fmax.reduce(np.abs(deviations), axis=1)
        of_sums = self.bank.judge(places, clock, sums)

        # For each way to be odd, what it holds against each column, and on which side.
        blames = np.array([self._alone(verdicts), sizes, np.nan_to_num(np.abs(deviations))])
        columns = blames.argmax(axis=2)
        sides = [verdicts["sign"], np.sign(verdicts["error"]), np.sign(np.nan_to_num(off))]
        signs = np.array([side[rows, own] for side, own in zip(sides, columns, strict=True)])
        weights = np.array([[tuning.WIDE["together"]], [tuning.WIDE["relation"]]])
        heights = np.vstack([blames[0].max(axis=1), np.nan_to_num(of_sums["evidence"].T) * weights])
        heights *= (signs == self._sign) | (not self._sign)
        # What is odd by itself breaks its relations too.
        is_plain = np.fmax.reduce(verdicts["evidence"], axis=1) >= 1
        way = np.where(heights[0] >= 1, 0, heights.argmax(axis=0))
        way[(way == 2) & is_plain] = 1

        column, blame = columns[way, rows], blames[way, rows]
        found = verdicts[rows, column]
        found["sign"] = signs[way, rows]
        by_sum, broken = way > 0, way == 2
        found["side"][by_sum] = 0  # The columns of one incident may move either way.
        for name in ("reason", "back"):
            found[name][by_sum] = of_sums[name][rows, heights[1:].argmax(axis=0)][by_sum]
        found["reason"][broken] = REASONS.index("relation")
        found["expected"][broken] = (values[rows, column] - off[rows, column])[broken]
        return Evidence(
            np.where(is_judged.any(axis=1), heights.max(axis=0), np.nan),
            column,
            found,
            blame / np.maximum(blame.max(axis=1, keepdims=True), 1e-300),
        )

    def _alone(self, verdicts: NDArray[Any]) -> FloatArray:
        """One column of many must be farther off than it would have to be by itself."""
        rates = [tuning.WIDE["in_runs"], tuning.WIDE["independent"]]
        factors = 1 + np.array(rates) * math.log(verdicts.shape[1])
        return np.asarray(np.nan_to_num(verdicts["evidence"]) / factors[verdicts["is_independent"]])

    def _against_the_others(
        self, places: IntArray, values: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        if values.shape[1] > MOST_RELATED:
            return np.full(values.shape, np.nan), np.full(values.shape, np.nan)
        counts, columns, products, precisions = self.relations.values()
        return relations.missed(counts, columns, products, precisions, places, values)
