"""All of `watch`'s method: samples of many series go in, and alarms come out.

`bank` judges each column, `wide` adds what the columns show together, and the kernel `incidents`
keeps one alarm for each incident. A result depends on nothing but the series' own earlier samples.
"""

import math
from dataclasses import dataclass

import numpy as np

from surprise_cli.algorithms.detect.detection import DIRECTIONS
from surprise_cli.algorithms.watch import tuning
from surprise_cli.algorithms.watch.bank import LEARNING, Bank
from surprise_cli.algorithms.watch.evidence import REASONS, Evidence, evidence_for, score_of
from surprise_cli.algorithms.watch.places import Places
from surprise_cli.algorithms.watch.rules import Rules
from surprise_cli.algorithms.watch.wide import Wide
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.kernels import counters, incidents

LOOKBACK = 32
"""An incident starts fewer than so many samples before its alarm."""


@dataclass(frozen=True)
class Alarm:
    at: int
    """Which of the samples that were passed raised it."""
    back: int
    """How many samples of the same series earlier the incident began."""
    score: float
    reason: str
    direction: str
    """Empty if the reason has none."""
    observed: float
    expected: float
    columns: list[int]
    """Those responsible, the most responsible first."""


@dataclass(frozen=True)
class Verdicts:
    """Each array has an entry for each sample. Score and band are NaN while it is learning."""

    alarms: list[Alarm]
    evidence: Evidence
    values: FloatArray
    """What was judged: the values, or a counter's increases."""

    @property
    def score(self) -> FloatArray:
        return score_of(self.evidence.height)

    def band(self, name: str) -> FloatArray:
        """The curve "expected", "low" or "high"."""
        return np.array(self.evidence.verdicts[name])


class Monitors(Places):
    """What has been learnt of many series. Each has a numbered place."""

    def __init__(self, rules: Rules, columns: int) -> None:
        self._rules, self._bank = rules, Bank(rules, columns)
        self._wide = Wide(rules, columns) if columns > 1 else None
        super().__init__({**self._bank.parts, "incident": np.zeros(0, incidents.dtype())})
        if rules.counter:
            self._known["counter"] = np.zeros((0, columns), counters.dtype())
        if self._wide:
            self._known |= {f"sums.{name}": part for name, part in self._wide.bank.parts.items()}
            self._known |= {f"relations.{name}": one for name, one in self._wide.relations.items()}

    def is_learning(self, places: IntArray) -> BoolArray:
        return self._bank.counts(places) < LEARNING

    def learn(self, place: int, clock: FloatArray, values: FloatArray, heeded: BoolArray) -> None:
        """Take in a reference, or one part of it. The clock may jump either way afterwards."""
        self.judge(np.full(len(clock), place), clock, values, heeded)
        self._known["incident"][place] = 0
        if self._rules.counter:
            self._known["counter"]["reading"][place] = np.nan
        self._bank.interrupt(place)

    def judge(
        self, places: IntArray, clock: FloatArray, values: FloatArray, heeded: BoolArray
    ) -> Verdicts:
        """`values` has a row for each sample, with NaN in gaps.

        A sample that is not `heeded` is neither judged nor learnt from.
        """
        if self._rules.counter:
            values = counters.increases(self._known["counter"], places, clock, values)
        seen = values if heeded.all() else np.where(heeded[:, np.newaxis], values, np.nan)
        verdicts = self._bank.judge(places, clock, seen)
        if self._wide:
            evidence = self._wide.evidence(places, clock, seen, verdicts)
        else:
            evidence = Evidence.of_one_column(verdicts)
        raised = incidents.alarms(
            self._known["incident"],
            places,
            clock,
            evidence.height,
            np.ascontiguousarray(evidence.verdicts["side"]),
            level=evidence_for(self._rules.threshold),
            calm_time=tuning.CALM_SECONDS * self._rules.is_dated,
            tuning=tuning.INCIDENTS,
        )
        return Verdicts([_alarm(at, evidence, values) for at in raised.tolist()], evidence, values)


def _alarm(at: int, evidence: Evidence, values: FloatArray) -> Alarm:
    verdict, observed = evidence.verdicts[at], float(values[at, evidence.column[at]])
    return Alarm(
        at,
        int(verdict["back"]),
        float(score_of(evidence.height[at])),
        REASONS[verdict["reason"]],
        DIRECTIONS[int(verdict["sign"])],
        observed,
        _rounded(float(verdict["expected"]), observed),
        evidence.responsible(at),
    )


def _rounded(expected: float, observed: float) -> float:
    """Without the digits that come from holding it in 32 bits."""
    size = min(abs(expected), abs(observed - expected))
    return round(expected, 4 - math.floor(math.log10(size))) if size > 0 else expected
