"""`discretize`: from a series to symbols."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from surprise_cli import limits, memory, report
from surprise_cli.algorithms import features, sax
from surprise_cli.algorithms.period import dominant_periods
from surprise_cli.algorithms.windows import DEFAULT_FLAT
from surprise_cli.algorithms.words import Setting, Words, make_words
from surprise_cli.arrays import FloatArray, Spans
from surprise_cli.choices import Method, MethodToTune, Reduction
from surprise_cli.errors import DataError, require
from surprise_cli.stages.frame import batch_stage
from surprise_cli.stages.inputs import SERIES, takes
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
from surprise_cli.tables.kinds.recipe import Recipe
from surprise_cli.tables.kinds.samples import Samples, samples_of_each
from surprise_cli.tables.kinds.token_batch import TokenBatch, stored_recipes
from surprise_cli.tables.kinds.tokens import Tokens, read_recipe
from surprise_cli.tables.objects.data import Data
from surprise_cli.tables.reference import Reference

_PAA = _ALPHABET = 4
# The mean of a whole period is the same everywhere, so these take a part of it for their window.
_AVERAGING = ("segments", "mean")
_PARTS_OF_A_PERIOD = 4
# Arrow counts the bytes of a column of text in 32 bits.
_MOST_LETTERS = 2**31 - 1


@takes(SERIES)
@batch_stage(Kind.SERIES)
def discretize(
    batch: Batch,
    /,
    *,
    method: MethodToTune | None = None,
    window: Window | None = None,
    paa: int | None = None,
    alphabet: int | None = None,
    like: Data | Reference | None = None,
    reduce: Reduction | None = None,
    flat: float | None = None,
    tune: bool = False,
    reference: Data | Reference | None = None,
) -> Result:
    """Turn windows of a series into symbols.

    What is left unset comes from the recipe of `like`, or else is: SAX words of 4 letters from an
    alphabet of 4, with an automatic window, not reduced. With `tune`, it is chosen so that the top
    finding is at the oddest place: that of `tarzan` if there is a `reference` or the method is not
    SAX, and else those of `density` and `rra`. The method "feature" tunes the feature too.
    """
    require(
        not tune or like is None,
        "--like reuses the settings of an earlier result, so --tune has nothing to choose. Leave "
        "out one of the two.",
    )
    require(
        tune or reference is None,
        "--reference is for --tune. To reuse the settings of an earlier result, use --like.",
    )
    require(
        tune or method != "feature",
        "--method feature leaves the choice of a feature to --tune. Add --tune.",
    )
    check_range("--flat", flat or 0, 0)
    samples = samples_of_each(batch)
    if tune:
        batch.require_same(list(range(len(batch))))  # Each series is tuned once, by itself.
        recipes = [
            _tuned_recipe(batch, samples[0], method, window, paa, alphabet, flat, reduce, reference)
        ]
    elif like is None:
        recipes, notes = _new_recipes(samples, method or "sax", window, paa, alphabet)
        if notes:
            batch.note(notes)
    else:
        recipes = _stored_recipes(batch, Reference.of(like))
        for own in {(r.method, r.window, r.paa, r.alphabet): r for r in recipes}.values():
            _refuse_changes(
                own, method=method, window=window, paa=paa, alphabet=alphabet, flat=flat
            )
            check_whole("--window", own.window, 1, limits.WINDOW)
    flat = DEFAULT_FLAT if flat is None else flat
    _require_room_in_each(samples, recipes)
    batch.require_same([(recipe.method, recipe.paa, recipe.reduce) for recipe in recipes])
    words = [_words(own.values, recipe, flat) for own, recipe in zip(samples, recipes, strict=True)]
    batch.said.extend(
        (at, "warning", _lost_letters(own, recipes[at]))
        for at, own in enumerate(words)
        if own.has_lost_letters
    )
    tokens = _tokens(batch, samples, recipes, words, reduce or recipes[0].reduce)
    del words
    return batch.result(tokens.table(batch.table))


def _tuned_recipe(
    batch: Batch,
    samples: Samples,
    method: str | None,
    window: Window | None,
    paa: int | None,
    alphabet: int | None,
    flat: float | None,
    reduce: Reduction | None,
    reference: pa.Table | Reference | None,
) -> Recipe:
    from surprise_cli.stages import tuning  # It takes as long to load as a short series to convert.

    check_choice("--reduce", reduce or "none", Reduction)
    methods = list(features.FEATURES) if method == "feature" else [method or "sax"]
    usual = [_new_recipes([samples], one, window, paa, alphabet)[0][0] for one in methods]
    require_room(samples.values, max(recipe.window for recipe in usual))
    given = {"window": usual[0].window if window else None, "paa": paa, "alphabet": alphabet}
    normal = None
    if reference is not None:
        normal = tuning.reference_values(Reference.of(reference), batch.table)
    flat = DEFAULT_FLAT if flat is None else flat
    defaults = list(map(_setting, usual))
    setting, note = tuning.tuned(samples, defaults, given, flat, reduce or "none", normal)
    batch.note([note])
    return Recipe(**asdict(setting), rows=0)


def _new_recipes(
    samples: list[Samples],
    method: Any,
    window: Window | None,
    paa: int | None,
    alphabet: int | None,
) -> tuple[list[Recipe], list[str]]:
    """For each series, a recipe with its settings alone, and a note if its window was chosen."""
    check_choice("--method", method, Method)
    alphabet = _ALPHABET if alphabet is None else alphabet
    check_whole("--alphabet", alphabet, 2, 26)
    if paa is not None:
        require(
            method == "sax",
            f"--paa is for --method sax only, since {method} makes one letter for each window. "
            "Leave it out.",
        )
        check_whole("--paa", paa, 1, limits.PAA)
        require(
            not isinstance(window, int) or paa <= window,
            f"--paa {paa} is more than the number of samples in a window. Lower --paa, or raise "
            "--window.",
        )
    least = 1 if method in _AVERAGING else max(2, paa or 0)
    if window is None or window == "auto":
        parts = _PARTS_OF_A_PERIOD if method in _AVERAGING else 1
        periods = dominant_periods([own.values for own in samples])
        chosen = [
            automatic_window(own.values, period, least, parts)
            for own, period in zip(samples, periods, strict=True)
        ]
        lengths, notes = [length for length, _ in chosen], [note for _, note in chosen]
    else:
        check_whole("--window", window, least, limits.WINDOW)
        lengths, notes = [window] * len(samples), []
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
    return [made[length] for length in lengths], notes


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
        raise DataError(
            "it has no recipe, the column in which discretize records its settings. Give --like "
            "a table that discretize or a later stage wrote."
        )
    first, *others = map(read_recipe, parts)
    if first.method == "tokens":
        raise DataError(
            "its tokens were not made by discretize, so it has no settings for --like to reuse."
        )
    if any(not first.has_same_letters(other) for other in others):
        report.warn(
            "the series in --like were made with different settings. Those of the first are used."
        )
    return first


def _refuse_changes(recipe: Recipe, **given: object) -> None:
    for name, value in given.items():
        require(
            value is None or value == getattr(recipe, name, None),
            f"--{name} {value} is at odds with the settings that --like reuses. Leave it out.",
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


def _words(values: FloatArray, recipe: Recipe, flat: float) -> Words:
    paa = recipe.paa or 1
    if paa > _PAA and not memory.fits(len(values) * paa):
        raise DataError(f"words of {paa} letters need more memory than there is. Lower --paa.")
    return make_words(values, _setting(recipe), flat, recipe.floor, recipe.boundaries)


def _setting(recipe: Recipe) -> Setting:
    assert recipe.alphabet
    return Setting(recipe.method, recipe.window, recipe.paa, recipe.alphabet)


def _lost_letters(words: Words, recipe: Recipe) -> str:
    return (
        "so many windows are alike that some boundaries between letters coincide. Only "
        f"{np.count_nonzero(np.bincount(words.letters[0]))} of {recipe.alphabet} letters remain."
    )


def _tokens(
    batch: Batch,
    samples: list[Samples],
    recipes: list[Recipe],
    words: list[Words],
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
