"""`discretize`: from a series to symbols."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pyarrow as pa

from surprise_cli import limits, report
from surprise_cli.algorithms import features, sax
from surprise_cli.algorithms.windows import DEFAULT_FLAT, slide
from surprise_cli.arrays import FloatArray, Spans
from surprise_cli.errors import DataError, require
from surprise_cli.stages.frame import stage
from surprise_cli.stages.reducing import reduced
from surprise_cli.stages.settings import Window, check_choice, check_range, choose_window
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.kinds.recipe import Method, Recipe, Reduction
from surprise_cli.tables.kinds.samples import samples_of
from surprise_cli.tables.kinds.tokens import Tokens, read_recipe
from surprise_cli.tables.reference import Reference

_PAA = _ALPHABET = 4
# The mean of a whole period is the same everywhere, so these take a part of it for their window.
_AVERAGING = ("segments", "mean")
_PARTS_OF_A_PERIOD = 4


@stage(Kind.SERIES)
def discretize(
    series: pa.Table,
    /,
    *,
    method: Method | None = None,
    window: Window | None = None,
    paa: int | None = None,
    alphabet: int | None = None,
    like: pa.Table | Reference | None = None,
    reduce: Reduction | None = None,
    flat: float | None = None,
) -> pa.Table:
    """Turn windows of a series into symbols.

    What is left unset comes from the recipe of `like`, or else is: SAX words of 4 letters from an
    alphabet of 4, with an automatic window, not reduced.
    """
    samples = samples_of(series)
    values = samples.values
    if like is None:
        recipe = _new_recipe(values, method or "sax", window, paa, alphabet)
    else:
        recipe = Reference.of(like).prepared(series, _stored_recipe)
        _refuse_changes(recipe, method=method, window=window, paa=paa, alphabet=alphabet, flat=flat)
        choose_window(recipe.window, values, least=1)
    flat = DEFAULT_FLAT if flat is None else flat
    check_range("--flat", flat, 0)
    breaks = tuple(samples.breaks.tolist()) or None
    plain = replace(recipe, reduce="none", rows=len(series), breaks=breaks, checksum=None)
    tokens = _words(values, plain, flat) if recipe.method == "sax" else _letters(values, plain)
    tokens = replace(tokens, spans=samples.rows(tokens.spans))
    return reduced(tokens, reduce or recipe.reduce).table(series)


def _new_recipe(
    values: FloatArray, method: Method, window: Window | None, paa: int | None, alphabet: int | None
) -> Recipe:
    check_choice("--method", method, get_args(Method))
    alphabet = _ALPHABET if alphabet is None else alphabet
    check_range("--alphabet", alphabet, 2, 26)
    if paa is not None:
        require(method == "sax", f"--paa is for --method sax; {method} makes one letter a window.")
        check_range("--paa", paa, 1, limits.PAA)
        require(
            not isinstance(window, int) or paa <= window,
            f"--paa {paa} is more than the window has samples.",
        )
    length = choose_window(
        "auto" if window is None else window,
        values,
        least=1 if method in _AVERAGING else max(2, paa or 0),
        parts=_PARTS_OF_A_PERIOD if method in _AVERAGING else 1,
    )
    paa = paa or min(_PAA, length) if method == "sax" else None
    return Recipe(method=method, window=length, paa=paa, alphabet=alphabet, rows=len(values))


def _stored_recipe(parts: list[pa.Table]) -> Recipe:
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


def _words(values: FloatArray, recipe: Recipe, flat: float) -> Tokens:
    assert recipe.paa and recipe.alphabet
    windows = slide(values, recipe.window, flat, recipe.floor)
    start = np.flatnonzero(windows.whole)
    letters = sax.sax_letters(windows, recipe.paa, sax.breakpoints(recipe.alphabet))
    codes, words = sax.number_words(letters if len(start) == len(windows) else letters[:, start])
    spans = Spans(start, start + recipe.window)
    return Tokens(spans, codes, columns.spelled(words), replace(recipe, floor=windows.floor))


def _letters(values: FloatArray, recipe: Recipe) -> Tokens:
    if recipe.method == "segments":
        spans, feature = sax.segment_means(values, recipe.window)
    else:
        feature = features.FEATURES[recipe.method](values, recipe.window)
        start = np.flatnonzero(np.isfinite(feature))
        spans, feature = Spans(start, start + recipe.window), feature[start]
    if recipe.boundaries is None:
        recipe = _with_boundaries(recipe, values, feature)
    letters = sax.letters_of(feature, np.array(recipe.boundaries), recipe.floor or 0)
    codes, words = sax.number_words(letters[np.newaxis])
    return Tokens(spans, codes, columns.spelled(words), recipe)


def _with_boundaries(recipe: Recipe, values: FloatArray, feature: FloatArray) -> Recipe:
    assert recipe.alphabet
    noise = features.rounding_noise(values, recipe.window)
    if recipe.method == "segments":
        spread = max(float(np.nanstd(values)), 1000 * noise, np.finfo(np.float64).tiny)
        cuts = np.nanmean(values) + spread * sax.breakpoints(recipe.alphabet)
    else:
        cuts, coincided = features.equiprobable_cuts(feature, recipe.alphabet, noise)
        if coincided:
            left = np.count_nonzero(np.bincount(sax.letters_of(feature, cuts, noise)))
            report.warn(
                f"so many windows are alike that boundaries coincide: {left} of "
                f"{recipe.alphabet} letters remain."
            )
    return replace(recipe, boundaries=tuple(cuts.tolist()), floor=noise)
