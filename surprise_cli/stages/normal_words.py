"""The reference that `tarzan` scores a batch against: each series' namesake, or all its series."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli.algorithms import suffix_tree
from surprise_cli.algorithms.tarzan import Normal
from surprise_cli.arrays import CodeArray, IntArray
from surprise_cli.errors import DataError
from surprise_cli.stages import trees
from surprise_cli.stages.frame import check
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.kinds.batch import Batch, RefusalError
from surprise_cli.tables.kinds.recipe import Recipe
from surprise_cli.tables.kinds.token_batch import TokenBatch, read_batch
from surprise_cli.tables.kinds.tokens import pooled
from surprise_cli.tables.reference import Reference


@dataclass(frozen=True)
class Known:
    normal: Normal
    codes: CodeArray
    """The batch's tokens in the codes of `normal`."""
    symbols: IntArray
    """How many different symbols each series and its reference have between them."""


@dataclass(frozen=True)
class _Pooled:
    normal: Normal
    alphabet: pa.Array
    recipes: tuple[Recipe, ...]


def matched_with(reference: Reference, batch: Batch, tokens: TokenBatch) -> Known:
    """The reference of each series. Symbols that mean something else there are refused."""
    own = tokens.alphabets
    if (namesakes := reference.namesakes(batch)) is None:
        whole = _pooled(reference, batch)
        normal, recipes = whole.normal, [whole.recipes] * len(batch)
        places = columns.integers(pc.index_in(tokens.alphabet, whole.alphabet))[own.symbols]
        their_symbols = np.full(len(batch), normal.symbols)
    else:
        with reference.blamed():
            theirs, normal = _each_its_own(namesakes)
        recipes = [(recipe,) for recipe in theirs.recipes]
        places, their_symbols = _places_among(theirs, tokens), theirs.alphabets.series.length
    pairs = list(zip(tokens.recipes, recipes, strict=True))
    same = {pair: trees.have_same_boundaries([pair[0]], list(pair[1])) for pair in set(pairs)}
    batch.warn(np.array([not same[pair] for pair in pairs]), trees.OTHER_BOUNDARIES)
    unknown = np.add.reduceat(places < 0, own.series.start, dtype=np.int64)
    batch.warn(
        unknown == own.series.length,
        "none of its symbols is in the reference. Were both read the same way?",
    )
    codes = np.where(places < 0, normal.symbols, places).astype(np.int32)[own.codes]
    return Known(normal, codes, their_symbols + unknown)


def _pooled(reference: Reference, batch: Batch) -> _Pooled:
    try:
        return reference.prepared(None, _prepare)
    except DataError as error:  # There is no need to look for the series that is to blame.
        raise RefusalError(np.ones(len(batch), np.bool_), error.complaint, error.place) from None


def _prepare(parts: list[pa.Table]) -> _Pooled:
    each, tree = trees.read_parts(parts)
    tokens = pooled(each)
    tree = tree or suffix_tree.build(tokens.codes, tokens.after_gap)
    recipes = tuple(trees.examples_of([part.recipe for part in each]))
    return _Pooled(Normal(tree, len(tokens.alphabet)), tokens.alphabet, recipes)


def _each_its_own(namesakes: Batch) -> tuple[TokenBatch, Normal]:
    """One tree for all, in which no word matches across series, since they share no code."""
    check(namesakes.table, Kind.SYMBOLS)
    tokens = read_batch(namesakes)
    tree = trees.stored_tree(namesakes.table, tokens)
    tree = tree or suffix_tree.build(tokens.codes, tokens.after_gap, tokens.group)
    own = tokens.alphabets
    return tokens, Normal(replace(tree, codes=own.codes), len(own.symbols), tokens.group)


def _places_among(theirs: TokenBatch, tokens: TokenBatch) -> IntArray:
    """Where each symbol of each series is in its namesake's alphabet, or -1."""
    width = len(theirs.alphabet) + 1
    translated = columns.integers(pc.index_in(tokens.alphabet, theirs.alphabet))

    def keys(of: TokenBatch, codes: IntArray) -> IntArray:
        series = of.alphabets.series
        return np.asarray(np.repeat(np.arange(len(series)), series.length) * width + codes)

    known = keys(theirs, theirs.alphabets.symbols)
    wanted = keys(tokens, translated[tokens.alphabets.symbols])
    places = np.searchsorted(known, wanted).clip(max=len(known) - 1)
    return np.where(known[places] == wanted, places, -1)
