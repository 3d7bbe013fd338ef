"""A listener for each of many sequences: tokens go in, and alarms come out.

A result depends on nothing but the sequence's own earlier tokens.
"""

from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surprise_cli.algorithms.detect.detection import SIGNS
from surprise_cli.algorithms.events import tuning
from surprise_cli.algorithms.watch.evidence import evidence_for, score_of, score_of_one
from surprise_cli.algorithms.watch.places import Places
from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.choices import Direction
from surprise_cli.kernels import listeners

SYMBOLS, WORDS = 1024, 8192
"""A listener knows up to so many. Beyond that it forgets the rarest."""

LEARNING = 50
"""A sequence is judged once it has had so many tokens."""

FEWEST_IN_A_NAMESAKE = 400
"""A series of the same name in a reference teaches too little if it has fewer tokens."""

REASONS = ("rare", "new", "burst", "silence", "missing", "order")
"""In the order of the kernel's codes."""

DIRECTIONS = dict(zip(REASONS, ("up", "up", "up", "down", "down", ""), strict=True))

_PARTS = listeners.dtypes()
_VERDICT = _PARTS.pop("verdict")


@dataclass(frozen=True)
class Events:
    """Each array has an entry for each token."""

    keys: NDArray[np.uint64]
    is_grave: BoolArray
    rows: IntArray
    clock: FloatArray | None
    """Seconds, which may repeat or run back."""
    after_gap: BoolArray | None = None

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, which: slice | BoolArray) -> "Events":
        clock = None if self.clock is None else self.clock[which]
        gaps = None if self.after_gap is None else self.after_gap[which]
        return Events(self.keys[which], self.is_grave[which], self.rows[which], clock, gaps)


@dataclass(frozen=True)
class Alarm:
    at: int
    """Which of the tokens that were passed raised it."""
    start: int
    """The row on which the incident began."""
    start_clock: float
    score: float
    reason: str
    direction: str
    observed: float
    expected: float
    keys: list[int]
    """The symbols that it is about; none if it is about all."""


@dataclass(frozen=True)
class Verdicts:
    oddities: NDArray[Any]
    """An `Oddity` of kernels/oddities.pxd for each token."""

    @property
    def alarms(self) -> list[Alarm]:
        return [self.alarm(at) for at in np.flatnonzero(self.oddities["is_alarm"]).tolist()]

    @property
    def score(self) -> FloatArray:
        return score_of(self.oddities["evidence"])

    @property
    def subjects(self) -> NDArray[np.uint64]:
        return np.array(self.oddities["subject"])

    def reasons(self) -> list[str]:
        return [REASONS[code] for code in self.oddities["reason"].tolist()]

    def alarm(self, at: int) -> Alarm:
        """The verdict on one token, whether or not it raised an alarm."""
        evidence, observed, expected, start, subject, before, code, _, _ = self.oddities[at].item()
        _, _, clock, row = start
        return Alarm(
            at,
            row,
            clock,
            score_of_one(evidence),
            REASONS[code],
            DIRECTIONS[REASONS[code]],
            round(observed, 0),
            round(expected, 1),
            [key for key in (before, subject) if key],
        )


class Listeners(Places):
    WEIGHT = 9
    """A place takes as much memory as so many columns of numbers."""

    def __init__(
        self,
        direction: Direction = "both",
        threshold: float = 1.0,
        is_dated: bool = False,
        symbols: int = SYMBOLS,
        words: int = WORDS,
    ) -> None:
        """`symbols` and `words` are powers of two."""
        sizes = {"sequence": (), "symbols": (symbols,), "regulars": (symbols,), "words": (words,)}
        super().__init__({name: np.zeros((0, *sizes[name]), _PARTS[name]) for name in sizes})
        self._rules: dict[str, float] = {
            "level": evidence_for(threshold),
            "sign": SIGNS[direction],
            "is_dated": is_dated,
        }

    def twin(self, direction: Direction) -> "Listeners":
        """A copy that may judge but not learn, since it shares the counts of words."""
        twin = copy(self)
        twin._rules = self._rules | {"sign": SIGNS[direction]}
        twin._known = self._known | {
            name: own.view(np.uint8).copy().view(own.dtype)
            for name, own in self._known.items()
            if name in ("sequence", "symbols")
        }
        return twin

    def is_learning(self, places: IntArray) -> BoolArray:
        return np.asarray(self._known["sequence"]["learnt"][places] < LEARNING)

    def known_keys(self, places: slice) -> NDArray[np.uint64]:
        """The symbols that an alarm may still name."""
        keys = self._known["symbols"]["key"][places]
        return np.unique(keys[keys > 0])

    def learn(self, place: int, events: Events) -> None:
        """Take in a reference, or one part of it. All that it holds is normal."""
        self._run(np.full(len(events), place), events, learns=True, trusts=True)
        self.interrupt(place)

    def interrupt(self, place: int) -> None:
        """Say that unknown tokens and an unknown time pass before the next token of this place."""
        sequence = self._known["sequence"][place]
        sequence["before"] = sequence["last"] = sequence["climb"] = sequence["is_burst_told"] = 0
        for name in ("is_burst_told", "is_silence_told", "climb"):
            self._known["symbols"][name][place] = 0

    def judge(self, places: IntArray, events: Events, learns: bool = True) -> Verdicts:
        return Verdicts(self._run(places, events, learns, trusts=False))

    def _run(self, places: IntArray, events: Events, learns: bool, trusts: bool) -> NDArray[Any]:
        verdicts = np.zeros(len(events), _VERDICT)
        after_gap = np.zeros_like(events.is_grave) if events.after_gap is None else events.after_gap
        mode = {"learns": learns, "trusts": trusts, "learning": LEARNING * learns}
        if len(events):
            listeners.run(
                self._known,
                places,
                events.keys,
                events.is_grave.view(np.uint8),
                after_gap.view(np.uint8),
                events.rows,
                np.full(len(events), np.nan) if events.clock is None else events.clock,
                verdicts,
                rules=self._rules | mode,
                tuning=tuning.LIMITS,
            )
        return verdicts
