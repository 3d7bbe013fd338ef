"""A verdict on each token of a whole sequence, by a reference or by the rest of the sequence."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli import cores
from surprise_cli.algorithms.events.listeners import Events, Listeners, Verdicts
from surprise_cli.arrays import IntArray
from surprise_cli.choices import Direction

_PARTS, _BATCH = 8, 1 << 14
# A sequence that is shorter teaches too little for an alarm, so two parts will do.
_SHORT = 100
# The tables have room for so many times the symbols, and for a word of each token, up to these.
_SLACK, _MOST_SYMBOLS, _MOST_WORDS = 4, 1 << 18, 1 << 20
# A reference leaves room for at least so many symbols that it lacks.
_NEW_SYMBOLS = 64


@dataclass(frozen=True)
class Normal:
    """What a reference has taught. It is not changed by what it judges."""

    listeners: Listeners
    events: Events

    @staticmethod
    def of(events: Events, is_dated: bool) -> "Normal":
        listeners = Listeners("both", 1, is_dated, *_sizes(events, _NEW_SYMBOLS))
        listeners.make_room(1)
        listeners.learn(0, events)
        return Normal(listeners, events)

    def judge(self, events: Events, direction: Direction) -> Verdicts:
        listeners = self.listeners.twin(direction)
        return listeners.judge(_place(events), events, learns=False)


def judge_by_the_rest(events: Events, direction: Direction, is_dated: bool) -> Verdicts:
    """Each eighth by the others. A margin around it is left out too, since an incident that crosses
    its border must not excuse itself."""
    count = _PARTS if len(events) >= _SHORT else 2
    margin, sizes = len(events) // (2 * _PARTS), _sizes(events, 0)

    def judge_part(borders: tuple[int, int]) -> NDArray[Any]:
        start, end = borders
        lead_in = max(0, start - margin)
        listeners = Listeners(direction, 1, is_dated, *sizes)
        listeners.make_room(1)
        _hear(listeners, events[end + margin :])
        listeners.interrupt(0)
        _hear(listeners, events[:lead_in])
        own = events[lead_in:end]
        return listeners.judge(_place(own), own, learns=False).oddities[start - lead_in :]

    parts = pairwise(np.linspace(0, len(events), count + 1).astype(int).tolist())
    with cores.limit(cores.available() if len(events) > _BATCH else 1):
        return Verdicts(np.concatenate(cores.spread(judge_part, parts)))


def _hear(listeners: Listeners, events: Events) -> None:
    """Learn with caution, since these may hold incidents. Their verdicts are not kept."""
    for start in range(0, len(events), _BATCH):
        batch = events[start : start + _BATCH]
        listeners.judge(_place(batch), batch)


def _place(events: Events) -> IntArray:
    return np.zeros(len(events), np.int64)


def _sizes(events: Events, spare: int) -> tuple[int, int]:
    def power_of_two(least: int, most: int) -> int:
        return min(1 << max(least, 16).bit_length(), most)

    symbols = len(np.unique(events.keys)) + spare
    words = min(len(events), symbols**3) + symbols
    return power_of_two(_SLACK * symbols, _MOST_SYMBOLS), power_of_two(4 * words, _MOST_WORDS)
