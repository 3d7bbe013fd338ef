"""A series of tokens as `detect` takes it: with a key for each symbol, and with its times."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from surprise_cli.algorithms.events.listeners import Events
from surprise_cli.algorithms.events.words import is_grave, keys_of
from surprise_cli.arrays import FloatArray, IntArray
from surprise_cli.choices import DateOrder
from surprise_cli.stages.trees import read_parts, with_tokens
from surprise_cli.tables import columns
from surprise_cli.tables.cells import times
from surprise_cli.tables.kinds.tokens import Tokens, pooled


@dataclass(frozen=True)
class Heard:
    tokens: Tokens
    seconds: FloatArray | None
    """The time of each token."""
    is_dated: bool

    @staticmethod
    def of(tokens: Tokens, table: pa.Table, rows: IntArray, dates: DateOrder | None) -> "Heard":
        """`rows` are those of the tokens in the table. One without a time has the one before."""
        if "time" not in table.column_names:
            return Heard(tokens, None, False)
        codes, distinct = columns.codes_and_names(columns.as_text(table["time"]))
        seconds = np.append(times.seconds(distinct, dates, guess=True), np.nan)[codes]
        if np.isnan(seconds).mean() > 0.5:
            return Heard(tokens, None, False)
        known = np.flatnonzero(~np.isnan(seconds))
        first = distinct[codes[known[0]]].as_py()
        is_dated = times.is_time(first) or seconds[known[0]] >= times.EPOCH_FROM
        latest = np.maximum(np.searchsorted(known, rows, side="right") - 1, 0)
        return Heard(tokens, seconds[known[latest]], bool(is_dated))

    @staticmethod
    def of_all(parts: list[pa.Table], dates: DateOrder | None) -> "Heard":
        """Several series as one, with a gap between each and the next."""
        tokens, parts = pooled(read_parts(parts)[0]), with_tokens(parts)
        borders = np.cumsum([len(part) + 1 for part in parts])
        rows = tokens.spans.start - np.searchsorted(borders, tokens.spans.start, side="right")
        return Heard.of(tokens, pa.concat_tables(parts), rows, dates)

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
