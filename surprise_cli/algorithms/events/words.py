"""What the models take from the text of a symbol."""

import re
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import BoolArray

_GRAVE = re.compile(
    "error|fail|fatal|panic|exception|traceback|critical|emergency|denied|refused|corrupt|crash"
    "|abort|killed|segfault|timed? ?out|out of memory|unreachable|unable to|cannot|could not"
)


def keys_of(symbols: list[str]) -> NDArray[np.uint64]:
    """A hash of each, which is never 0, and is the same in every run."""
    hashes = (blake2b(one.encode(errors="replace"), digest_size=8).digest() for one in symbols)
    return np.asarray(np.frombuffer(b"".join(hashes), "<u8") | np.uint64(1 << 63), np.uint64)


def is_grave(texts: list[str]) -> BoolArray:
    """Which have an English word for something that went wrong, near their start."""
    return np.array([bool(_GRAVE.search(text[:500].lower())) for text in texts], np.bool_)
