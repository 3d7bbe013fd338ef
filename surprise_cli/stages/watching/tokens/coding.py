"""Rows of tokens as the models take them: a key for each symbol, and a text for each key."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from surprise_cli import limits
from surprise_cli.algorithms.events.words import is_grave, keys_of
from surprise_cli.arrays import BoolArray, CodeArray, IntArray
from surprise_cli.tables import columns
from surprise_cli.tables.stream import TokenRows

Keys = NDArray[np.uint64]


@dataclass(frozen=True)
class Coded:
    """Each array has an entry for each row."""

    keys: Keys
    """0 where the row has no symbol."""
    is_grave: BoolArray
    codes: CodeArray
    """The place of each row's text among the `texts`."""
    texts: list[str]

    def __getitem__(self, which: slice | IntArray) -> "Coded":
        return replace(
            self, keys=self.keys[which], is_grave=self.is_grave[which], codes=self.codes[which]
        )


def coded(rows: TokenRows) -> Coded:
    """A token's text is its template if it has one, and else its symbol."""
    codes, distinct = columns.codes_and_names(rows.symbol)
    texts: list[str] = distinct.to_pylist()
    keys = (keys_of(texts) * np.array(list(map(bool, texts)), np.uint64))[codes]
    if rows.template is not None:
        is_blank = pc.equal(rows.template, columns.text(""))
        codes, distinct = columns.codes_and_names(pc.if_else(is_blank, rows.symbol, rows.template))
        texts = distinct.to_pylist()
    return Coded(keys, is_grave(texts)[codes], codes, list(map(_bounded, texts)))


def _bounded(text: str) -> str:
    return text if len(text) <= limits.WORD else f"{text[: limits.WORD - 3]}..."
