"""The options that `detect` has for numbers and tokens alike, and which findings they ask for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import TypeVar

from surprise_cli.choices import Direction
from surprise_cli.errors import require
from surprise_cli.stages.settings import check_choice, how_many
from surprise_cli.tables.kinds import ALARM_LEVEL

Found = TypeVar("Found")


@dataclass(frozen=True)
class Selection:
    top: int | None = None
    threshold: float | None = None
    every_alarm: bool = False

    @property
    def is_default(self) -> bool:
        return self.top is None and self.threshold is None

    def best(self, found: Iterator[Found], score: Callable[[Found], float]) -> list[Found]:
        """`found` has the best first."""
        found = takewhile(lambda one: score(one) >= (self.threshold or 0), found)
        best = list(islice(found, how_many(self.top, self.threshold)))
        if self.every_alarm and best and score(best[-1]) >= ALARM_LEVEL:
            best += takewhile(lambda one: score(one) >= ALARM_LEVEL, found)
        return best

    def on_the_rest(self, given: int, alarms: int) -> str:
        """The note for alarms that were left out unasked, if there are any."""
        is_due = self.is_default and alarms > given
        return f"it has {alarms:,} alarms. --threshold 1 gives them all." if is_due else ""


def check_options(
    reference: object, until: object, direction: Direction, scores: bool, selection: Selection
) -> None:
    require(reference is None or until is None, "give --reference or --reference-until, not both.")
    require(
        not scores or selection.is_default,
        "--scores gives every sample's score. Leave out --top and --threshold.",
    )
    check_choice("--direction", direction, Direction)
    how_many(selection.top, selection.threshold)
