"""The settings of a watcher, and those among them that a state is bound to."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.algorithms.expectation import zones
from surprise_cli.algorithms.watch.rules import Rules
from surprise_cli.arrays import FloatArray
from surprise_cli.choices import DateOrder, Direction
from surprise_cli.errors import DataError, SettingError, require
from surprise_cli.stages.settings import check_choice
from surprise_cli.stages.timing import period_named, zone_named
from surprise_cli.tables.kinds import ALARM_LEVEL
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.reference import Reference
from surprise_cli.tables.stream import Form

BINDING = ("direction", "timezone", "period", "counter")
"""The keywords that shape what is learnt, and so cannot change while a state lasts."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    reference: pa.Table | Reference | None = None
    direction: Direction = "both"
    timezone: str | None = None
    period: int | str | None = None
    counter: bool = False
    ignore: pa.Table | Reference | None = None
    threshold: float = ALARM_LEVEL
    scores: bool = False
    dates: DateOrder | None = None
    layout: Layout | None = None
    """How the command reads its files. A Python program brings tables instead."""

    def __post_init__(self) -> None:
        check_choice("--direction", self.direction, Direction)
        require(
            0 < self.threshold < math.inf, f"--threshold must be above 0, not {self.threshold}."
        )
        zone_named(self.timezone)
        period_named(self.period)
        if (layout := self.layout) and layout.tokens:
            require(
                not (layout.columns or layout.by or layout.time),
                "--tokens reads plain text, which has no columns for -c, --by or --time. "
                'For a table, leave it out, and call the column of tokens "symbol".',
            )

    def binding(self) -> dict[str, Any]:
        """The options that a state keeps, by their names on the command line."""
        options = {f"--{name}": getattr(self, name) for name in BINDING}
        if (layout := self.layout) is None:
            return options
        return options | {
            **({"--tokens": layout.tokens} if layout.tokens else {}),
            "--by": layout.by,
            "--time": layout.time,
            "--column": list(layout.columns),
            "--jointly": layout.jointly and len(layout.columns) > 1,
        }

    def check_against(self, saved: dict[str, Any], state: str) -> None:
        """Refuse options that differ from those that a state was made with."""
        binding = self.binding()
        if "--by" in binding and "--by" in saved:  # Both are the command's, and not Python's.
            binding, saved = {"--tokens": None} | binding, {"--tokens": None} | saved
        for option, given in binding.items():
            kept = saved.get(option, given)
            if option == "--period" and period_named(kept) == period_named(given):
                continue
            if kept != given:
                raise SettingError(
                    f"this state was made {_spelled(option, kept)}, but this run is "
                    f"{_spelled(option, given)}. Give the same options, or name another state.",
                    state,
                )

    def rules(self, form: Form) -> Rules:
        period, is_time = period_named(self.period)
        if is_time and form.time is None:
            raise DataError(
                f"--period is {self.period}, but it has no times. Name them with --time."
            )
        self._remark_on_the_zone(form)
        return Rules(
            direction=self.direction,
            threshold=self.threshold,
            counter=self.counter,
            period=period,
            period_is_time=is_time,
            is_dated=form.is_dated,
            is_local=self._moves_times(form),
        )

    def check_for_tokens(self, form: Form) -> None:
        """Refuse the options that are for numbers."""
        for option, is_given in (
            ("--counter", self.counter),
            ("--period", self.period is not None),
        ):
            require(
                not is_given, f"{option} is for numbers, but the input has tokens. Leave it out."
            )
        self._remark_on_the_zone(form)

    def clock(self, form: Form, seconds: FloatArray) -> FloatArray:
        """The times as the models take them: local, if the zone is known."""
        if not self._moves_times(form) or not len(seconds):
            return seconds
        zone = zone_named(self.timezone)
        assert zone
        return seconds + zones.offsets(np.clip(seconds, 0, zones.LAST), zone)

    def _remark_on_the_zone(self, form: Form) -> None:
        if self.timezone and not form.is_dated:
            report.warn(
                "--timezone has no effect, since the series has no dates. Name their column with "
                "--time."
            )
        elif self.timezone and not form.names_its_zone:
            report.note("its times name no zone, so --timezone does not move them.")

    def _moves_times(self, form: Form) -> bool:
        return bool(self.timezone) and form.is_dated and form.names_its_zone


def _spelled(option: str, value: Any) -> str:
    if not value:
        return f"without {option}"
    values = value if isinstance(value, list) else [value]
    return "with " + " ".join(option if one is True else f"{option} {one}" for one in values)
