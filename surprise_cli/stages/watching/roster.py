"""The series that a watcher knows: which of their rows are new, and which have a model."""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import blake2b
from itertools import repeat
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from surprise_cli import limits
from surprise_cli.arrays import ByteArray, FloatArray, IntArray
from surprise_cli.kernels import arrivals
from surprise_cli.stages.watching.models import room_for
from surprise_cli.tables import columns

# These mirror the structs of kernels/arrivals.pyx. A mark is a fingerprint of a row, or 0 for none.
_SAVED: list[tuple[Any, ...]] = [
    ("rows", "i8"),
    ("accepted", "i8"),  # The rows that moved its last time on.
    ("late_rows", "i8"),  # Since the last of those.
    ("heard", "i8"),  # How many new rows all series had had, at its latest.
    ("longest_pause", "i8"),  # Likewise in new rows of all series.
    ("last", "f8"),  # The anchor, which is the row with the last time.
    ("last_row", "i8"),
    ("last_mark", "u8"),
    ("steps", "f8", (8,)),
    ("leap", "f8"),  # A row far ahead, which waits for the next to confirm it.
    ("leap_row", "i8"),
    ("leap_mark", "u8"),
    ("first_false_mark", "u8"),  # Leaps that the next row did not confirm.
    ("latest_false_mark", "u8"),
    ("hole_start", "f8"),  # The times that the latest confirmed leap passed over.
    ("hole_end", "f8"),
]
_UNSAVED = [
    *((name, "i8") for name in ("place", "run", "phase", "position", "old_rows", "rows_in_hole")),
    ("previous", "f8"),  # The time of the row before, in a replay.
    ("reached", "f8"),  # The latest true time that the replay has come to.
]
# These mirror the struct of kernels/log_arrivals.pxd.
_LOG_SAVED: list[tuple[Any, ...]] = [
    ("rows", "i8"),
    ("timed_rows", "i8"),
    ("late_rows", "i8"),  # How many in a row have been well behind the last time.
    ("heard", "i8"),
    ("longest_pause", "i8"),
    ("clock", "f8"),  # The time by which the latest row was judged.
    ("last", "f8"),  # The latest time that is trusted, and the first row that had it.
    ("last_row", "i8"),
    ("last_mark", "u8"),
    ("steps", "f8", (8,)),
    ("leap", "f8"),
    ("leap_row", "i8"),
    ("leap_mark", "u8"),
    ("latest_wrong", "f8"),  # Times that later rows did not confirm.
    ("highest_wrong", "f8"),
    ("wrong_row", "i8"),  # The row that showed the latest of them to be wrong.
    ("origin_mark", "u8"),  # The first row with a time in the last input that had new rows.
    ("origin_row", "i8"),
    ("marks", "u4", (64,)),  # Those of the latest rows, in a ring.
    ("horizon", "f8"),  # Rows with a later time are all in that ring.
    ("next_horizon", "f8"),
]
_LOG_UNSAVED = [
    *((name, "i8") for name in ("place", "run", "phase", "position")),
    *((name, "i8") for name in ("leading_rows", "old_rows", "wrong_rows")),
    ("first_mark", "u8"),
    ("matches", "u8"),  # A bit for each of the latest rows that the replay may have come to.
    ("reached", "f8"),
]
_TOTALS = np.dtype(
    [
        (name, "i8")
        for name in ("heard", "changes", "models", "earliest_deadline", "run", "patience")
    ]
)

# A series is gone once the others have had 10 new rows for each model that there is room for.
_PATIENCE = 10


@dataclass(frozen=True)
class Admitted:
    """What became of a stretch of rows."""

    span: slice
    slots: IntArray
    fates: ByteArray
    """The constants of `kernels.arrivals`."""
    rows: IntArray
    places: IntArray
    seconds: FloatArray | None = None
    """For a log with times, the time by which to judge each row."""


class Roster:
    """Each series has a slot here. One with a model also has a place among the models."""

    saved = tuple(field[0] for field in _SAVED)
    """The fields of `records` that a state keeps."""
    _RECORD = np.dtype([*_SAVED, *_UNSAVED])
    _UNKNOWN_TIMES: tuple[str, ...] = ("last", "leap")

    def __init__(self, weight: int) -> None:
        """A place counts for `weight` columns of values."""
        self.names: list[str] = []
        self.records = np.zeros(0, self._RECORD)
        self._slots: dict[str, int] = {}
        self._owners = np.zeros(room_for(weight), np.int64)
        self._totals = np.zeros(1, _TOTALS)
        self._totals["run"], self._totals["patience"] = 1, _PATIENCE * len(self._owners)

    @property
    def owners(self) -> IntArray:
        """The slot of each place that is in use."""
        return self._owners[: self._totals["models"][0]]

    @property
    def changes(self) -> int:
        """How many rows have changed what is known, since it was made or loaded."""
        return int(self._totals["changes"][0])

    @property
    def limit(self) -> str:
        """What there is room for, in words."""
        return f"{limits.WATCHED:,} columns of values"

    def start_run(self) -> None:
        """What comes next may begin with rows that were seen before."""
        self._totals["run"] += 1

    def admit(
        self, series: pa.Array | None, seconds: FloatArray | None, values: NDArray[Any]
    ) -> Iterator[Admitted]:
        """The rows in stretches. Each must be judged before the next takes places away."""
        done = 0
        while done < len(values):
            slots = self._slots_of(None if series is None else series[done:], len(values) - done)
            while len(slots):
                times = None if seconds is None else seconds[done:]
                fates, rows, places, clock = self._admit(slots, times, values[done:])
                count = len(fates)
                yield Admitted(slice(done, done + count), slots[:count], fates, rows, places, clock)
                done, slots = done + count, slots[count:]
            if done < len(values):
                self._forget_the_oldest()

    def restore(self, names: list[str], saved: dict[str, NDArray[Any]], have_models: bool) -> None:
        """Add series from a state. Those that have models take the next places."""
        first, models = len(self.names), len(self.owners)
        self._enrol(names)
        added = self.records[first : len(self.names)]
        for field in self.saved:
            added[field] = saved[field]
        self._totals["heard"] = added["heard"].max(initial=self._totals["heard"][0])
        if have_models:
            added["place"] = np.arange(models, models + len(names))
            self._owners[added["place"]] = np.arange(first, len(self.names))
            self._totals["models"] += len(names)

    def _admit(
        self, slots: IntArray, seconds: FloatArray | None, values: NDArray[Any]
    ) -> tuple[ByteArray, IntArray, IntArray, FloatArray | None]:
        return *arrivals.admit(
            self.records, self._owners, self._totals, slots, seconds, values
        ), None

    def _slots_of(self, series: pa.Array | None, count: int) -> IntArray:
        """The slot of each row, up to the first whose name there is no room for."""
        if series is None:
            self._enrol([] if self.names else [""])
            return np.zeros(count, np.int64)
        codes, dictionary = columns.codes_and_names(series)
        used, first, which = np.unique(codes, return_index=True, return_inverse=True)
        names = dictionary.take(columns.numbers(used, used >= 0)).to_pylist()
        slots = np.fromiter(map(self._slots.get, names, repeat(-1)), np.int64, len(names))
        unknown, new = np.flatnonzero(slots < 0), dict[str, int]()
        for at in unknown[np.argsort(first[unknown])].tolist():
            name = _bounded(names[at] or "")
            if name not in self._slots and name not in new:
                if len(self.names) + len(new) >= limits.REMEMBERED:
                    count = first[at]
                    break
                new[name] = len(self.names) + len(new)
            slots[at] = new[name] if name in new else self._slots[name]
        self._enrol(list(new))
        return slots[which[:count]]

    def _enrol(self, names: list[str]) -> None:
        if not names:
            return
        first, end = len(self.names), len(self.names) + len(names)
        if end > len(self.records):
            known = self.records[:first]
            self.records = np.zeros(max(end, 2 * first), self._RECORD)
            self.records[:first] = known
        added = self.records[first:end]
        added[:] = 0
        added["place"] = -1
        for field in self._UNKNOWN_TIMES:
            added[field] = -np.inf
        self.names += names
        self._slots.update(zip(names, range(first, end), strict=True))

    def _forget_the_oldest(self) -> None:
        """A tenth goes at once, so that the cost of moving the others is rarely paid."""
        records = self.records[: len(self.names)]
        idle = np.flatnonzero(records["place"] < 0)
        oldest = idle[np.argsort(records["heard"][idle])[: max(1, limits.REMEMBERED // 10)]]
        kept = np.delete(np.arange(len(records)), oldest)
        self.owners[:] = np.searchsorted(kept, self.owners)
        self.records = records[kept]
        self.names = [self.names[slot] for slot in kept.tolist()]
        self._slots = {name: slot for slot, name in enumerate(self.names)}


class LogRoster(Roster):
    """For tokens, whose times may repeat and run out of order. Their values are their keys."""

    saved = tuple(field[0] for field in _LOG_SAVED)
    _RECORD = np.dtype([*_LOG_SAVED, *_LOG_UNSAVED])
    _UNKNOWN_TIMES = (
        *("clock", "last", "leap", "latest_wrong", "highest_wrong", "horizon", "next_horizon"),
    )

    @property
    def limit(self) -> str:
        return f"{len(self._owners):,} series of tokens"

    def _admit(
        self, slots: IntArray, seconds: FloatArray | None, values: NDArray[Any]
    ) -> tuple[ByteArray, IntArray, IntArray, FloatArray | None]:
        fates, rows, places, clock = arrivals.admit_tokens(
            self.records, self._owners, self._totals, slots, seconds, values
        )
        return fates, rows, places, None if seconds is None else clock


def _bounded(name: str) -> str:
    if len(name) <= limits.NAME:
        return name
    ending = f"...{blake2b(name.encode(), digest_size=8).hexdigest()}"
    return name[: limits.NAME - len(ending)] + ending
