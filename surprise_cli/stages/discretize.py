"""`discretize`: from a series to symbols."""

from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from surprise_cli import limits, memory, report
from surprise_cli.algorithms import features, sax
from surprise_cli.algorithms.period import dominant_periods
from surprise_cli.algorithms.windows import DEFAULT_FLAT, slide
from surprise_cli.arrays import ByteArray, FloatArray, IntArray, Spans
from surprise_cli.errors import DataError, require
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.reducing import reduced
from surprise_cli.stages.settings import (
    Window,
    automatic_window,
    check_choice,
    check_range,
    check_whole,
    require_room,
)
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.kinds.batch import Batch, FailuresError, Result
from surprise_cli.tables.kinds.recipe import Method, Recipe, Reduction
from surprise_cli.tables.kinds.samples import Samples, samples_of_each
from surprise_cli.tables.kinds.token_batch import TokenBatch, stored_recipes
from surprise_cli.tables.kinds.tokens import Tokens, read_recipe
from surprise_cli.tables.reference import Reference

_PAA = _ALPHABET = 4
# The mean of a whole period is the same everywhere, so these take a part of it for their window.
_AVERAGING = ("segments", "mean")
_PARTS_OF_A_PERIOD = 4
# Arrow counts the bytes of a column of text in 32 bits.
_MOST_LETTERS = 2**31 - 1
_TINY = float(np.finfo(np.float64).tiny)


@dataclass(frozen=True)
class _Words:
    """The words of one series, and the parts of its recipe that were learnt from it."""

    start: IntArray
    letters: ByteArray
    """By segment and then by word."""
    floor: float | None
    boundaries: tuple[float, ...] | None
    warning: str = ""


@batch_stage(Kind.SERIES)
def discretize(
    batch: Batch,
    /,
    *,
    method: Method | None = None,
    window: Window | None = None,
    paa: int | None = None,
    alphabet: int | None = None,
    like: pa.Table | Reference | None = None,
    reduce: Reduction | None = None,
    flat: float | None = None,
) -> Result:
    """Turn windows of a series into symbols.

    What is left unset comes from the recipe of `like`, or else is: SAX words of 4 letters from an
    alphabet of 4, with an automatic window, not reduced.
    """
    samples = samples_of_each(batch)
    if like is None:
        recipes = _new_recipes(batch, samples, method or "sax", window, paa, alphabet)
    else:
        recipes = _stored_recipes(batch, Reference.of(like))
        for own in {(r.method, r.window, r.paa, r.alphabet): r for r in recipes}.values():
            _refuse_changes(
                own, method=method, window=window, paa=paa, alphabet=alphabet, flat=flat
            )
            check_whole("--window", own.window, 1, limits.WINDOW)
    flat = DEFAULT_FLAT if flat is None else flat
    check_range("--flat", flat, 0)
    _require_room_in_each(samples, recipes)
    batch.require_same([(recipe.method, recipe.paa, recipe.reduce) for recipe in recipes])
    words = [
        _sax_words(own.values, recipe, flat)
        if recipe.method == "sax"
        else _letters(own.values, recipe)
        for own, recipe in zip(samples, recipes, strict=True)
    ]
    batch.said.extend((at, "warning", own.warning) for at, own in enumerate(words) if own.warning)
    tokens = _tokens(batch, samples, recipes, words, reduce or recipes[0].reduce)
    del words
    return batch.result(tokens.table(batch.table))


def _new_recipes(
    batch: Batch,
    samples: list[Samples],
    method: Method,
    window: Window | None,
    paa: int | None,
    alphabet: int | None,
) -> list[Recipe]:
    """For each series, a recipe with its settings and nothing else."""
    check_choice("--method", method, get_args(Method))
    alphabet = _ALPHABET if alphabet is None else alphabet
    check_whole("--alphabet", alphabet, 2, 26)
    if paa is not None:
        require(method == "sax", f"--paa is for --method sax; {method} makes one letter a window.")
        check_whole("--paa", paa, 1, limits.PAA)
        require(
            not isinstance(window, int) or paa <= window,
            f"--paa {paa} is more than the window has samples.",
        )
    least = 1 if method in _AVERAGING else max(2, paa or 0)
    if window is None or window == "auto":
        parts = _PARTS_OF_A_PERIOD if method in _AVERAGING else 1
        periods = dominant_periods([own.values for own in samples])
        chosen = [
            automatic_window(own.values, period, least, parts)
            for own, period in zip(samples, periods, strict=True)
        ]
        batch.note(note for _, note in chosen)
        lengths = [length for length, _ in chosen]
    else:
        check_whole("--window", window, least, limits.WINDOW)
        lengths = [window] * len(batch)
    made = {
        length: Recipe(
            method=method,
            window=length,
            paa=paa or min(_PAA, length) if method == "sax" else None,
            alphabet=alphabet,
            rows=0,
        )
        for length in set(lengths)
    }
    return [made[length] for length in lengths]


def _stored_recipes(batch: Batch, like: Reference) -> list[Recipe]:
    """For each series, the recipe of its namesake, or else the first that there is."""
    namesakes = like.namesakes(batch)
    if namesakes is None:
        return [like.prepared(None, _first_recipe)] * len(batch)
    with like.blamed():
        if len(batch) == 1 or "recipe" not in namesakes.table.column_names:
            return [_first_recipe([part]) for part in namesakes.each()]
        recipes = stored_recipes(namesakes.table, namesakes.rows)
        for recipe, rows in zip(recipes, namesakes.rows.length.tolist(), strict=True):
            if recipe.rows != rows or recipe.method == "tokens":
                # What is wrong with it is told in full when it is read alone.
                raise DataError("one of its recipes cannot be repeated.")
    return recipes


def _first_recipe(parts: list[pa.Table]) -> Recipe:
    if "recipe" not in parts[0].column_names:
        raise DataError("it has no recipe. --like takes what discretize or a later stage wrote.")
    first, *others = map(read_recipe, parts)
    if first.method == "tokens":
        raise DataError("its tokens were not made by discretize, so there is nothing to repeat.")
    if any(not first.has_same_letters(other) for other in others):
        report.warn("the series in --like have different recipes; the first is used.")
    return first


def _refuse_changes(recipe: Recipe, **given: object) -> None:
    for name, value in given.items():
        require(
            value is None or value == getattr(recipe, name, None),
            f"--{name} {value} is at odds with the recipe that --like repeats. Leave it out.",
        )


def _require_room_in_each(samples: list[Samples], recipes: list[Recipe]) -> None:
    """Let all series in which no window fits fail at once."""
    errors = {}
    for at, (own, recipe) in enumerate(zip(samples, recipes, strict=True)):
        try:
            require_room(own.values, recipe.window)
        except DataError as error:
            errors[at] = error.with_traceback(None)
    if errors:
        raise FailuresError(errors)


def _sax_words(values: FloatArray, recipe: Recipe, flat: float) -> _Words:
    assert recipe.paa and recipe.alphabet
    if recipe.paa > _PAA and not memory.fits(len(values) * recipe.paa):
        raise DataError(
            f"words of {recipe.paa} letters need more memory than there is. Lower --paa."
        )
    windows = slide(values, recipe.window, flat, recipe.floor)
    start = windows.whole.nonzero()[0]
    letters = sax.sax_letters(windows, recipe.paa, sax.breakpoints(recipe.alphabet))
    letters = letters if len(start) == len(windows) else letters[:, start]
    return _Words(start, letters, windows.floor, recipe.boundaries)


def _letters(values: FloatArray, recipe: Recipe) -> _Words:
    assert recipe.alphabet
    if recipe.method == "segments":
        start, feature = sax.segment_means(values, recipe.window)
    else:
        feature = features.FEATURES[recipe.method](values, recipe.window)
        start = np.isfinite(feature).nonzero()[0]
        feature = feature[start]
    floor, cuts, coincided = recipe.floor, recipe.boundaries, False
    if cuts is None:
        floor = features.rounding_noise(values, recipe.window)
        if recipe.method == "segments":
            mean, deviation = features.mean_and_deviation(values)
            spread = max(deviation, 1000 * floor, _TINY)
            learnt = [mean + spread * cut for cut in sax.breakpoints(recipe.alphabet).tolist()]
        else:
            learnt, coincided = features.equiprobable_cuts(feature, recipe.alphabet, floor)
        cuts = tuple(learnt)
    letters = sax.letters_of(feature, np.array(cuts), floor or 0)
    warning = ""
    if coincided:
        warning = (
            "so many windows are alike that boundaries coincide: "
            f"{np.count_nonzero(np.bincount(letters))} of {recipe.alphabet} letters remain."
        )
    return _Words(start, letters[np.newaxis], floor, cuts, warning)


def _tokens(
    batch: Batch,
    samples: list[Samples],
    recipes: list[Recipe],
    words: list[_Words],
    reduce: Reduction,
) -> TokenBatch:
    """The words of all series as the tokens of the batch, each series with its full recipe."""
    rows, breaks = batch.rows, batch.rows.start[1:].tolist()
    recipes = [
        Recipe(
            method=recipe.method,
            window=recipe.window,
            paa=recipe.paa,
            alphabet=recipe.alphabet,
            boundaries=found.boundaries,
            floor=found.floor,
            reduce=reduce,
            rows=length,
            breaks=tuple(own.breaks.tolist()) or None,
        )
        for recipe, found, own, length in zip(
            recipes, words, samples, rows.length.tolist(), strict=True
        )
    ]
    for first, recipe in zip(rows.start.tolist(), recipes, strict=True):
        breaks += [first + row for row in recipe.breaks or ()]
    start = _joined([own.row(found.start) for own, found in zip(samples, words, strict=True)])
    if len(batch) == 1:
        spans = Spans(start, start + recipes[0].window)
    else:
        counts = [len(found.start) for found in words]
        start += rows.start.repeat(counts)
        spans = Spans(start, start + np.repeat([recipe.window for recipe in recipes], counts))
    codes, distinct = sax.number_words(_joined([found.letters for found in words]))
    if distinct.size > _MOST_LETTERS:
        raise DataError("its distinct words take more than the limit of 2 GiB. Lower --paa.")
    whole = replace(
        recipes[0], reduce="none", rows=len(batch.table), breaks=tuple(sorted(breaks)) or None
    )
    kept = reduced(Tokens(spans, codes, columns.spelled(distinct), whole), reduce)
    return TokenBatch(
        kept.spans, kept.codes, kept.alphabet, kept.recipe, rows=rows, recipes=recipes
    )


def _joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    """One after the other. A long series, which is alone, is not copied."""
    return np.concatenate(parts, axis=-1) if parts[1:] else parts[0]
