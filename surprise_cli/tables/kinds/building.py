"""Tables from what a Python program has in memory."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from surprise_cli.errors import DataError
from surprise_cli.tables import columns


def from_values(values: ArrayLike) -> pa.Table:
    """A series of these samples. NaN and infinities are gaps."""
    samples = np.asarray(values, dtype=np.float64)
    if samples.ndim != 1:
        raise DataError(f"a series has one dimension, but these values have {samples.ndim}.")
    return pa.table({"value": columns.numbers(samples, np.isfinite(samples))})


def from_symbols(symbols: Iterable[str]) -> pa.Table:
    """A sequence of these tokens; a string gives its characters. An empty token is a gap."""
    return pa.table({"symbol": columns.texts(list(symbols))})
