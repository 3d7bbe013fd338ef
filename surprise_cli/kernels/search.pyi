from surprise_cli.arrays import ByteArray, CodeArray, FloatArray, Spans
from surprise_cli.kernels.diagonals import Track
from surprise_cli.kernels.spectra import Spectra

class Search:
    found: list[tuple[int, float, int]]
    """The candidate, distance and neighbor of each finding so far, best first."""
    calls: int
    """How many distances were computed."""
    bounded: int
    """How many lower bounds were computed."""

    def __init__(
        self,
        values: FloatArray,
        others: FloatArray | None,
        candidates: Spans,
        allowed: ByteArray | None,
        kth: int,
        floor: float,
        raw: bool,
        by_length: bool,
    ) -> None:
        """Candidates hold no gap and are ordered by start. Matches start where `allowed`."""

    def use_spectra(
        self, spectra: Spectra, rows: Track, columns: Track | None, unit: float
    ) -> None:
        """Take bounds from the spectra of the others, and hints from the tracks, from now on.

        All candidates are windows of their length. The tracks' distances are in `unit`s.
        """

    def suggest(self, places: CodeArray) -> None:
        """Try one place for each candidate. Places where no match can start are passed over."""

    def upper_bounds(self) -> FloatArray:
        """What each candidate's distance is known not to exceed."""

    def run(self, top: int, least: float, effort: int) -> bool:
        """Search on for about `effort` processor cycles. True once all findings are in.

        Work with spectra counts for much less than it takes.
        """
