"""The models of the sequences that are watched."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.algorithms.events.listeners import Events, Listeners, Verdicts
from surprise_cli.arrays import BoolArray, IntArray
from surprise_cli.stages.watching.models import Models, room_for
from surprise_cli.stages.watching.tokens.gaps import Gaps, unbroken

LOOKBACK = 256
"""The times of so many rows are kept as text. That of an earlier start is spelled anew."""


class TokenModels(Models[Listeners]):
    def __init__(self, listeners: Listeners) -> None:
        super().__init__(listeners, Listeners.WEIGHT, LOOKBACK)
        self.gaps = Gaps(room_for(Listeners.WEIGHT))

    def arrays(self, places: slice) -> dict[str, NDArray[Any]]:
        return self.gaps.arrays(places) | super().arrays(places)

    def start(self, place: int, taught: Listeners | None) -> None:
        super().start(place, taught)
        self.gaps.start(place)

    def judge(self, places: IntArray, events: Events, follows_gap: BoolArray) -> Verdicts:
        found = []
        for interrupted, span in unbroken(places, follows_gap):
            for place in interrupted:
                self.monitors.interrupt(place)
            found.append(self.monitors.judge(places[span], events[span]).oddities)
        return Verdicts(np.concatenate(found) if found[1:] else found[0])
