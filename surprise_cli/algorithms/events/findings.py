"""The findings in a sequence of tokens: one for each cause, best first, and none overlapping."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from surprise_cli.algorithms.events.incidents import CALM, Hearing, Incident
from surprise_cli.arrays import FloatArray

_START = attrgetter("start")
# Nothing outside an alarm scores more.
_BELOW_ALARM = 0.99


@dataclass(frozen=True)
class Findings:
    hearing: Hearing

    @cached_property
    def alarms(self) -> list[Incident]:
        """The best first."""
        found = [one for one in self.hearing.alarms() if not self._is_start_up(one)]
        kept: list[Incident] = []
        for one in sorted(found, key=_precedence):
            _place(one, kept)
        return sorted(kept, key=lambda one: (-one.evidence, one.start))

    def __iter__(self) -> Iterator[Incident]:
        """The alarms, and then the oddest of the other tokens."""
        yield from self.alarms
        taken = np.zeros(len(self.hearing.events), np.bool_)
        for one in self.alarms:
            taken[max(0, one.start - CALM) : one.end + CALM] = True
        evidence = np.where(taken, 0, self._evidence)
        for token in np.argsort(-evidence, kind="stable")[: np.count_nonzero(evidence)].tolist():
            if not taken[token] and not taken[(one := self.hearing.at(token)).start : token].any():
                taken[max(0, one.start - CALM // 4) : one.end + CALM // 4] = True
                yield replace(one, evidence=float(evidence[token]))

    def evidence(self) -> FloatArray:
        """For each token. It is that of the alarm within one, and below 1 elsewhere."""
        evidence = self._evidence.copy()
        for one in self.alarms:
            evidence[one.start : one.end] = one.evidence
        return evidence

    @cached_property
    def _evidence(self) -> FloatArray:
        """Evidence of 1 or more outside the alarms is the echo of one, or was excused."""
        evidence = self.hearing.verdicts.oddities["evidence"]
        return np.where(evidence < 1, evidence.clip(0, _BELOW_ALARM), _BELOW_ALARM / 2)

    def _is_start_up(self, one: Incident) -> bool:
        """Without a reference, a program's first lines are unlike the rest, and no incident."""
        events = self.hearing.events
        is_grave = events.is_grave[
            one.start : one.end if one.reason == "new" else one.start + 1
        ].any()
        return self.hearing.normal is None and one.start < CALM and not is_grave


def _precedence(one: Incident) -> tuple[int, float]:
    """What lasts explains the odd steps within it. One step that is missing once is no silence."""
    if one.reason == "silence" and one.keys and one.expected < 3:
        return 3, -one.evidence
    if one.reason == "burst" and not one.keys:  # One symbol's burst may be all of it.
        return 1, 0
    return {"new": 0, "burst": 1, "silence": 1}.get(one.reason, 2), -one.evidence


def _place(one: Incident, kept: list[Incident]) -> None:
    """Add an incident to those that are `kept`, in order, unless one of them has the same cause."""
    first = max(0, bisect_left(kept, one.start - CALM, key=_START) - 1)
    last = bisect_left(kept, one.end + CALM, key=_START)
    near = [other for other in kept[first:last] if other.end + CALM > one.start]
    if any(_explains(other, one) for other in near):
        return
    for other in near:
        if other.start >= one.end or one.start >= other.end:
            continue
        if one.reason == "burst" and other.reason == "new" and other.keys == one.keys:
            kept.remove(other)
            one = replace(one, reason="new", evidence=max(one.evidence, other.evidence))
        elif other.length > one.length:
            kept.remove(other)
            if (rest := _beside(other, one)).length > 0:
                insort(kept, rest, key=_START)
        else:
            one = _beside(one, other)
    if one.length > 0:
        insort(kept, one, key=_START)


def _explains(kept: Incident, one: Incident) -> bool:
    """Whether `one` is only another sign of what is kept."""
    shared = min(kept.end, one.end) - max(kept.start, one.start)
    if one.reason in ("missing", "order"):
        is_at_an_end = min(abs(one.start - kept.start), abs(one.start - kept.end)) < CALM
        return kept.reason != "silence" or kept.keys == one.keys or is_at_an_end
    if one.reason == "new":
        return False
    if one.reason == "silence" and kept.reason != "silence":
        return shared > one.length / 3 or (kept.keys == one.keys and one.expected < 3)
    return shared > max(kept.length, one.length) / 3 or (
        shared > 0 and kept.keys == one.keys and kept.reason == one.reason
    )


def _beside(long: Incident, short: Incident) -> Incident:
    """Findings do not overlap, so a long one ends where another begins, unless that is at once."""
    if short.start - long.start >= min(CALM, long.end - short.end):
        return replace(long, end=short.start)
    return replace(long, start=short.end)
