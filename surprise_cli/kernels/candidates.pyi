from surprise_cli.arrays import ByteArray, CodeArray, IntArray
from surprise_cli.kernels.markov import Model
from surprise_cli.kernels.suffixes import Tree

class Walk:
    found: list[tuple[tuple[int, ...], int, float, float, float, CodeArray]]
    """Each pattern's word, mismatches, rate, chance to stay in a clump, log p-value and places."""
    steps: int
    occurrences: int

    def __init__(
        self,
        model: Model,
        tree: Tree,
        lcp: ByteArray,
        places: IntArray,
        shortest: int,
        cutoff: float,
    ) -> None:
        """`places[length]` counts the places on one strand, up to the longest word."""

    def run(self, start: int, most_steps: int, most_places: int) -> None:
        """Find the patterns that begin with `start`, unless one of the two counts is passed."""
