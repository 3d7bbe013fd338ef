"""The models of the series that are watched, with what it takes to say where an incident began."""

from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from surprise_cli import limits
from surprise_cli.algorithms.events.listeners import Listeners
from surprise_cli.algorithms.watch.monitors import Monitors
from surprise_cli.arrays import IntArray
from surprise_cli.kernels import lookback

Learners: TypeAlias = Monitors | Listeners
Method = TypeVar("Method", Monitors, Listeners)


def room_for(weight: int) -> int:
    """How many places there are, if each counts for `weight` columns of values."""
    return max(1, limits.WATCHED // weight)


class Models(Generic[Method]):
    def __init__(self, monitors: Method, weight: int, lookback: int) -> None:
        """The positions and times of each place's last `lookback` samples are kept."""
        self.monitors: Method = monitors
        # The system lends memory only to the places that come to be used.
        places = room_for(weight)
        self._counts = np.zeros(places, np.int64)
        self._rows = np.zeros((places, lookback), np.int64)
        self._times = np.zeros((places, lookback, limits.TIME_TEXT), np.uint8)

    def arrays(self, places: slice) -> dict[str, NDArray[Any]]:
        """Writable views of all that is known of these places, by their columns in a state."""
        learnt = self.monitors.arrays(places)
        return {
            "recent.count": self._counts[places],
            "recent.rows": self._rows[places],
            "recent.times": self._times[places],
            **{f"model.{name}": array for name, array in learnt.items()},
        }

    def start(self, place: int, taught: Method | None) -> None:
        """Begin anew in a place, with what the first place of `taught` knows, or with nothing."""
        self._counts[place], self._rows[place], self._times[place] = 0, 0, 0
        if taught is None:
            self.monitors.clear(place)
        else:
            self.monitors.copy(place, taught)

    def trace(
        self, places: IntArray, rows: IntArray, times: pa.Array | None, asked: list[tuple[int, int]]
    ) -> tuple[IntArray, list[str]]:
        """Keep the samples that were just judged, and give the row and time of each start.

        For each alarm, `asked` says which of the samples raised it, and how far back it began.
        """
        offsets, text = np.zeros(len(rows) + 1, np.int32), b""
        if times is not None:
            _, bounds, text = times.buffers()
            offsets = np.frombuffer(bounds, np.int32, len(times) + 1, 4 * times.offset)
        starts, texts = lookback.record(
            self._counts,
            self._rows,
            self._times,
            places,
            rows,
            offsets,
            np.frombuffer(text or b"", np.uint8),
            np.array([at for at, _ in asked], np.int64),
            np.array([back for _, back in asked], np.int64),
        )
        return starts, [bytes(text).rstrip(b"\0").decode(errors="ignore") for text in texts]
