"""A series of tokens as `detect` takes it: with a key for each symbol, and with its times."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.events.listeners import Events
from surprise_cli.algorithms.events.words import is_grave, keys_of
from surprise_cli.arrays import FloatArray
from surprise_cli.tables import columns, times
from surprise_cli.tables.layout import DateOrder
from surprise_cli.tables.tokens import Tokens


@dataclass(frozen=True)
class Heard:
    tokens: Tokens
    seconds: FloatArray | None
    """The time of each token."""
    is_dated: bool

    @staticmethod
    def of(tokens: Tokens, parts: list[pa.Table], dates: DateOrder | None) -> "Heard":
        """`tokens` are those of all `parts`, pooled. A token without a time has the one before."""
        if any("time" not in part.column_names for part in parts):
            return Heard(tokens, None, False)
        cells = columns.whole(columns.as_text(pa.concat_tables(parts)["time"]))
        codes, distinct = columns.codes_and_names(cells)
        seconds = np.append(times.seconds(distinct, dates, guess=True), np.nan)[codes]
        if np.isnan(seconds).mean() > 0.5:
            return Heard(tokens, None, False)
        known = np.flatnonzero(~np.isnan(seconds))
        is_dated = times.is_time(cells[known[0]].as_py()) or seconds[known[0]] >= times.EPOCH_FROM
        borders = np.cumsum([len(part) + 1 for part in parts])
        rows = tokens.spans.start - np.searchsorted(borders, tokens.spans.start, side="right")
        latest = np.maximum(np.searchsorted(known, rows, side="right") - 1, 0)
        return Heard(tokens, seconds[known[latest]], bool(is_dated))

    @cached_property
    def events(self) -> Events:
        tokens = self.tokens
        return Events(
            self._keys[tokens.codes],
            is_grave(self._labels)[tokens.codes],
            tokens.spans.start,
            self.seconds,
            tokens.after_gap,
        )

    @cached_property
    def texts(self) -> dict[int, str]:
        """What each key stands for."""
        return dict(zip(self._keys.tolist(), self._labels, strict=True))

    @cached_property
    def _keys(self) -> np.ndarray:
        return keys_of(self.tokens.alphabet.to_pylist())

    @cached_property
    def _labels(self) -> list[str]:
        return list(self.tokens.labels.to_pylist())
