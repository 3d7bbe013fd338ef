from typing import Any

from surprise_cli.arrays import ByteArray, CodeArray, FloatArray
from surprise_cli.kernels.markov import Model

class Explainer:
    effort: int
    """A count of the steps taken so far."""

    def __init__(
        self, model: Model, text: Any, words: Any, waiting: ByteArray, threshold: float
    ) -> None:
        """`text` and `words` are those of algorithms/patterns.py. The caller updates `waiting`."""

    def gain(self, word: int, needed: int) -> tuple[int, int]:
        """How many waiting words this one would explain, and how many it overlaps.

        If the first is less than `needed`, it is only an upper bound.
        """

    def fix(self, word: int) -> None:
        """Hold a word's occurrences fixed from now on."""

    def overlapping(self, words: CodeArray) -> CodeArray:
        """The waiting words that overlap any of these."""

    def log_p(self, words: CodeArray, enough: float) -> FloatArray:
        """The log p-values given what is fixed. One below `enough` is only an upper bound.

        Under an uncertain chain, one above the threshold is only a lower bound.
        """
