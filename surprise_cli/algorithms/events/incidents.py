"""From the verdicts on a whole sequence to its incidents, each with its true extent."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from surprise_cli.algorithms.events import tuning
from surprise_cli.algorithms.events.listeners import REASONS, Events, Verdicts
from surprise_cli.algorithms.watch.evidence import score_of_one
from surprise_cli.arrays import FloatArray, IntArray

CALM = int(tuning.LIMITS["calm"])
# The rate of a burst is taken from so many tokens, and its ends are sought among so many.
_SAMPLED, _REACH = 8, 100_000
# The usual rate of all tokens is that of so many on either side, since it follows the day.
_AROUND = 2000


@dataclass(frozen=True)
class Incident:
    start: int
    end: int
    """Both count tokens."""
    evidence: float
    reason: str
    observed: float
    expected: float
    keys: tuple[int, ...]
    """The symbols that it is about; none if it is about all."""

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def score(self) -> float:
        return score_of_one(self.evidence)


@dataclass(frozen=True)
class Hearing:
    events: Events
    verdicts: Verdicts
    normal: Events | None
    """The reference."""

    def alarms(self) -> Iterator[Incident]:
        """They may overlap, since one cause can be odd in several ways."""
        last: dict[bool, Incident] = {}
        for at in np.flatnonzero(self.verdicts.oddities["is_news"]).tolist():
            found = self.at(at)
            if found.reason == "burst":
                yield self._whole_burst(found, at)
            elif found.reason == "silence":
                if self.normal is not None or found.start or not found.keys:
                    yield self._whole_silence(found, at) if found.keys else found
            elif (earlier := last.get(is_new := found.reason == "new")) is None:
                last[is_new] = found
            elif found.start < earlier.end + CALM:
                last[is_new] = _joined(earlier, found)
            else:
                yield earlier
                last[is_new] = found
        yield from last.values()

    def at(self, token: int) -> Incident:
        """The verdict on one token, as far as that alone shows its extent."""
        alarm = self.verdicts.alarm(token)
        start = int(np.searchsorted(self.events.rows, alarm.start))
        if alarm.reason == "silence" and alarm.keys and start < token:
            start += self.events.keys[start] == alarm.keys[0]
        return Incident(
            token if alarm.reason == "burst" else min(start, token),
            token + 1,
            float(self.verdicts.oddities["evidence"][token]),
            alarm.reason,
            alarm.observed,
            alarm.expected,
            tuple(alarm.keys),
        )

    def _whole_silence(self, found: Incident, noticed: int) -> Incident:
        tokens = self._tokens_of(found.keys[0])
        end = int(np.append(tokens[np.searchsorted(tokens, noticed) :][:1], len(self.events))[0])
        longer = (end - found.start) / found.length if end > found.end else 1
        return replace(
            found,
            end=max(end, found.end),
            evidence=found.evidence * longer,
            expected=round(found.expected * longer, 1),
        )

    def _whole_burst(self, found: Incident, noticed: int) -> Incident:
        """The stretch around a token in which the burst's rate is most likely against the usual.

        The rate of one symbol is by tokens, and that of all is by time.
        """
        if found.keys:
            tokens = self._tokens_of(found.keys[0])
            clock, usual = tokens.astype(np.float64), self._usual_share(found.keys[0], tokens)
        else:
            tokens, clock = np.arange(len(self.events)), self._elapsed
            around = clock[max(0, noticed - _AROUND) : noticed + _AROUND]
            usual = len(around) / max(np.ptp(around), 1e-9)
        at, count = int(np.searchsorted(tokens, noticed)), _SAMPLED * (1 if found.keys else 4)
        count = min(count, len(clock) - 1)
        near = clock[max(0, at - count) : at + count + 1]
        shortest = (near[count:] - near[: len(near) - count]).min()
        rate = 1 / max(shortest / max(count, 1), 1 / (1000 * usual))
        rate = max(2 * usual, min(rate, 1) if found.keys else rate)

        def reach(gaps: FloatArray) -> int:
            gains = math.log(rate / usual) - (rate - usual) * np.abs(gaps)
            return int(np.append(0, gains.cumsum()).argmax())

        first = at - reach(np.diff(clock[max(0, at - _REACH) : at + 1][::-1]))
        last = at + reach(np.diff(clock[at : at + _REACH]))
        own = self.verdicts.oddities[tokens[first : last + 1]]
        return replace(
            found,
            start=int(tokens[first]),
            end=int(tokens[last]) + 1,
            evidence=float(own["evidence"][own["reason"] == REASONS.index("burst")].max()),
            observed=last + 1 - first,
            expected=round(usual * float(clock[last] - clock[first]), 1),
        )

    def _usual_share(self, key: int, tokens: IntArray) -> float:
        if self.normal is not None:
            return (np.count_nonzero(self.normal.keys == key) + 1) / (len(self.normal) + 1)
        # The median of eight parts is not raised by the burst itself.
        parts = np.bincount(tokens * 8 // len(self.events), minlength=8)
        return min(8 * float(np.median(parts)) + 1, len(tokens)) / len(self.events)

    def _tokens_of(self, key: int) -> IntArray:
        order, keys = self._by_symbol
        wanted = np.uint64(key)
        return order[np.searchsorted(keys, wanted) : np.searchsorted(keys, wanted, "right")]

    @cached_property
    def _by_symbol(self) -> tuple[IntArray, np.ndarray]:
        order = np.argsort(self.events.keys, kind="stable")
        return order, self.events.keys[order]

    @cached_property
    def _elapsed(self) -> FloatArray:
        assert self.events.clock is not None
        return np.append(0, np.nan_to_num(np.diff(self.events.clock)).clip(0).cumsum())


def _joined(earlier: Incident, later: Incident) -> Incident:
    """Odd tokens close together are one incident, which the first names."""
    is_again = later.reason == "new" and later.keys == earlier.keys
    # Two steps that have changed places look like a missing one at first.
    is_swap = (
        earlier.reason == "missing" and later.keys[-1:] == earlier.keys and later.reason == "order"
    )
    return replace(
        later if is_swap else earlier,
        start=earlier.start,
        end=later.end,
        evidence=max(earlier.evidence, later.evidence),
        observed=(later if is_swap else earlier).observed + is_again,
    )
