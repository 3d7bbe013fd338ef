from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from surprise_cli.arrays import CodeArray, FloatArray, IntArray

LOG_UNIT: float
"""A natural logarithm of 1, among the whole numbers that stand for logarithms."""

class Tree(Protocol):
    @property
    def codes(self) -> CodeArray: ...
    @property
    def room(self) -> CodeArray: ...
    @property
    def order(self) -> CodeArray: ...
    @property
    def rank(self) -> CodeArray: ...
    @property
    def lcp(self) -> CodeArray: ...

class Index:
    def __init__(self, tree: Tree) -> None:
        """`order` and `rank` are inverse permutations, and `lcp[0]` is 0."""

    def counts(self, at: CodeArray, length: CodeArray) -> CodeArray:
        """How often each word occurs; 0 for a length of 0."""

    def deepen(
        self, other: CodeArray, limit: CodeArray, known: int, at: CodeArray, matched: CodeArray
    ) -> None:
        """Carry on the matches of another text that have reached `known` tokens, up to `limit`."""

    def back_off(
        self, at: CodeArray, matched: CodeArray, length: CodeArray
    ) -> tuple[CodeArray, IntArray]:
        """For each word that is longer than its match: the longest pieces that all occur, and
        from 3 tokens up, the log of the count that they predict. No word ends before an earlier.
        """

def common_prefixes(
    codes: CodeArray, room: CodeArray, order: CodeArray, before: CodeArray
) -> CodeArray:
    """The tokens that each suffix in `order` shares with the one `before` it, which may be -1."""

def prefixes(
    codes: CodeArray, room: CodeArray, rank: CodeArray, bits: int, pad: int
) -> NDArray[np.uint64]:
    """By rank, each suffix's first codes plus 1 in `bits` each. `pad` follows its last."""

def merge(
    keys: NDArray[np.uint64], queries: NDArray[np.uint64], bits: int, found: CodeArray
) -> None:
    """For each query, fill in which sorted key shares the most codes with it, and how many."""

def best_ancestors(lcp: CodeArray, score: FloatArray) -> CodeArray:
    """For each leaf, the node above it with the highest score; 0, the root, if there is none.

    Node `i` is where the suffixes of ranks `i - 1` and `i` part. The root has the lowest score.
    """
