"""Discords: the stretches that are farthest from their nearest match (Senin et al. 2015, 2).

The ranking is that of brute force. Guesses at each candidate's neighbor only make it fast: they
come from ever wider bands of the distance matrix, until the search needs no more of them.
Among windows of one length, the search takes its bounds from spectra, and needs few bands.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from surprise_cli import effort, memory, report
from surprise_cli.algorithms import diagonals
from surprise_cli.algorithms.windows import slide, usual_deviation
from surprise_cli.arrays import BoolArray, CodeArray, FloatArray, IntArray, Spans
from surprise_cli.errors import DataError
from surprise_cli.kernels.search import Search
from surprise_cli.kernels.spectra import Spectra

# Tuned on the 14 series of the paper and on white noise: the first band's width, and the cycles
# that the search may spend for each pair of windows that the scan has seen.
_FIRST_BAND = 512
_CYCLES_A_PAIR = 0.2
# Before any band, a search that has guesses of its own may spend this many cycles a sample.
_HEAD_START = 2000
_FOREVER = 1 << 62
# Measured on an ECG, a noisy sine and a random walk: the distance calls for each match of a
# candidate, and the room in windows that each match needs for guesses to bound the kth.
_CALLS_A_MATCH, _ROOM_A_MATCH = 6, 2.3
_BYTES_A_MATCH = 12
# Spectra pay from this many places on. For longer windows than this, they take too much memory.
_SPECTRA_PLACES, _SPECTRA_WINDOW = 2048, 1 << 16
# A piece of the spectra has at least this many windows' length, and this many samples.
_PIECE_WINDOWS, _PIECE_SAMPLES = 4, 256


@dataclass(frozen=True)
class Matching:
    """What counts as a candidate's match, and how far away it is."""

    window: int
    floor: float
    """The deviation up to which a stretch is flat."""
    raw: bool = False
    reference: FloatArray | None = None
    """Where matches come from, if not from the series itself."""
    kth: int = 1
    allowed: BoolArray | None = None
    """Where matches may start, if not everywhere."""
    by_length: bool = False
    """Whether the score is the distance divided by the length."""


@dataclass(frozen=True)
class Cost:
    """How many pairs of stretches were looked at, in each of three ways."""

    calls: int
    bounded: int
    scanned: int

    def __str__(self) -> str:
        return (
            f"{self.calls} distance calls, {self.bounded} lower bounds, "
            f"{self.scanned} pairs in the diagonal scan"
        )


@dataclass(frozen=True)
class Discords:
    """Best first. None overlaps another, and each has a match at a distance above 0."""

    candidate: IntArray
    spans: Spans
    distance: FloatArray
    neighbor: IntArray
    cost: Cost


def whole_windows(values: FloatArray, window: int) -> Spans:
    """Every window that holds no gap."""
    stretches = Spans.runs(np.isfinite(values))
    stretches = stretches[stretches.length >= window]
    start = np.flatnonzero(Spans(stretches.start, stretches.end - window + 1).depth(len(values)))
    return Spans(start, start + window)


def with_room_for_matches(windows: Spans, samples: int, matching: Matching) -> Spans:
    """The windows for which `kth` matches fit in the series or the reference, without overlap."""
    length = matching.window
    if matching.reference is not None:
        return windows if len(matching.reference) // length >= matching.kth else windows[:0]
    if samples >= (matching.kth + 2) * length:
        return windows
    return windows[windows.start // length + (samples - windows.end) // length >= matching.kth]


def rank(
    values: FloatArray,
    candidates: Spans,
    matching: Matching,
    top: int | None,
    threshold: float | None,
    guesses: Iterable[CodeArray] = (),
    patience: int | None = None,
) -> Discords:
    """The discords among `candidates`, which are ordered by start and at least a window long.

    With `patience`, it gives those found by the time that so many pairs were scanned.
    """
    _check_cost(len(values), candidates, matching, top, threshold)
    allowed = None if matching.allowed is None else matching.allowed.view(np.uint8)
    search = Search(
        values,
        matching.reference,
        candidates,
        allowed,
        matching.kth,
        matching.floor,
        matching.raw,
        matching.by_length,
    )
    goal = min(top or len(candidates), len(candidates)), threshold or 0.0
    for places in guesses:
        search.suggest(places)
    scanned = 0
    if not (search.calls and search.run(*goal, _HEAD_START * len(values))):
        for pairs in _suggest_by_bands(search, values, candidates, matching):
            scanned += pairs
            if search.run(*goal, int(pairs * _CYCLES_A_PAIR)):
                break
            if patience is not None and scanned > patience:
                break
        else:
            search.run(*goal, _FOREVER)
    index, distance, neighbor = np.array(search.found).reshape(-1, 3).T
    found = index.astype(np.int64)
    cost = Cost(search.calls, search.bounded, scanned)
    return Discords(found, candidates[found], distance, neighbor.astype(np.int64), cost)


def _check_cost(
    samples: int, candidates: Spans, matching: Matching, top: int | None, threshold: float | None
) -> None:
    """Estimate what the settings add to the scan, whose own cost depends on the data alone."""
    count, kth, window = len(candidates), matching.kth, matching.window
    if kth > 1 and not memory.fits(size := count * kth * _BYTES_A_MATCH):
        raise DataError(
            f"{kth} matches for each of {count:,} windows need {size / 2**30:.1f} GiB, which is "
            "more memory than there is. Lower --kth."
        )
    others = samples if matching.reference is None else len(matching.reference)
    length = float(candidates.length.mean()) if count else window
    # A finding is compared with every place. So is every window, if its matches lie crowded.
    is_crowded = kth > 1 and others < _ROOM_A_MATCH * kth * window
    findings = 1 if (threshold or 0) > 0 else min(top or count, count, samples / length)
    bounds = (count if is_crowded else findings) * (others - window + 1) * kth
    calls = _CALLS_A_MATCH * count * kth
    nanoseconds = calls * (30 + length / 2) + bounds * (5 + min(length**0.5, 256) / 2)
    remedy = "Lower --kth or --window." if kth > 1 else "Lower --window."
    if not is_crowded and bounds > calls * length / 10:
        remedy = "Ask for fewer findings with --top, or raise --threshold."
    effort.announce(nanoseconds / 1e9, f"this search among {count:,} windows", remedy)


def _suggest_by_bands(
    search: Search, values: FloatArray, candidates: Spans, matching: Matching
) -> Iterator[int]:
    """Suggest the neighbors from one band after another, and yield how many pairs each held."""
    if matching.allowed is not None:
        return
    rows, columns, unit = tracks(values, matching)
    others = len(columns or rows)
    if _suits_spectra(len(values), candidates, matching):
        search.use_spectra(_spectra(values, matching), rows, columns, unit)
    lags = range(1 - len(rows), others) if columns else range(matching.window, others)
    for band, share in _bands(lags, matching.kth):
        distance, neighbor = diagonals.nearest(rows, columns, band)
        distance, neighbor = distance[candidates.start] * unit, neighbor[candidates.start]
        neighbor[distance >= search.upper_bounds() * (1 - 1e-3)] = -1
        search.suggest(neighbor)
        report.progress("comparing windows", share)
        lag = np.arange(band.start, band.stop)
        yield int((np.minimum(len(rows), others - lag) - np.maximum(0, -lag)).sum())


def _suits_spectra(samples: int, candidates: Spans, matching: Matching) -> bool:
    others = samples if matching.reference is None else len(matching.reference)
    return (
        matching.allowed is None
        and matching.window <= min(_SPECTRA_WINDOW, others - _SPECTRA_PLACES)
        and bool((candidates.length == matching.window).all())
    )


def _spectra(values: FloatArray, matching: Matching) -> Spectra:
    others, window = values if matching.reference is None else matching.reference, matching.window
    # One transform takes 16 pieces, so a short series has no use for long ones.
    enough = window + len(others) // 16
    least = max(_PIECE_SAMPLES, min(_PIECE_WINDOWS * window, enough))
    return Spectra(others, window, 1 << (least - 1).bit_length(), matching.floor, matching.raw)


def _bands(lags: range, kth: int) -> Iterator[tuple[range, float]]:
    """Bands that start at lag 0 and double what is covered, and the share done after each."""
    ordered = [range(max(lags.start, 0), lags.stop), range(-1, lags.start - 1, -1)]
    done = 0
    for side in ordered:
        while side:
            # A band gives each window one guess, so the kth nearest takes more and narrower ones.
            width = max(_FIRST_BAND, done // (2 * kth - 1))
            band, side = side[:width], side[width:]
            done += len(band)
            yield band[:: band.step], 1 - (1 - done / len(lags)) ** 2


def tracks(
    values: FloatArray, matching: Matching
) -> tuple[diagonals.Track, diagonals.Track | None, float]:
    """The series and the reference, ready to scan, and the unit of the scan's distances."""
    window, reference = matching.window, matching.reference
    if matching.raw:
        setting = float(np.nanmedian(values))
        unit = float(np.nanpercentile(np.abs(values - setting), 99)) or 1.0
        track = diagonals.levels
    else:
        deviation = slide(values, window, floor=matching.floor).deviation
        setting, unit = matching.floor, usual_deviation(deviation[deviation > 0]) or 1.0
        track = diagonals.shapes
    return (
        track(values, window, unit, setting),
        None if reference is None else track(reference, window, unit, setting),
        unit if matching.raw else 1.0,
    )
