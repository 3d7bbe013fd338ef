"""The `--reduce` setting, which several stages offer."""

from dataclasses import replace
from typing import TypeVar, get_args

import numpy as np

from surprise_cli.algorithms import reduction
from surprise_cli.arrays import ByteArray
from surprise_cli.choices import Reduction
from surprise_cli.errors import DataError
from surprise_cli.stages.settings import check_choice
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.tokens import Tokens

AnyTokens = TypeVar("AnyTokens", bound=Tokens)

_STRENGTH = get_args(Reduction)


def reduced(tokens: AnyTokens, how: Reduction) -> AnyTokens:
    """One token for each run of like ones. Tokens that are reduced as far already stay."""
    check_choice("--reduce", how, Reduction)
    if _STRENGTH.index(how) <= _STRENGTH.index(tokens.recipe.reduce):
        return tokens
    if how == "exact":
        first = reduction.changed_words(tokens.codes, tokens.after_gap)
    else:
        first = reduction.distant_words(tokens.codes, _letters(tokens), tokens.after_gap)
    spans = reduction.merge_runs(tokens.spans, first)
    return replace(tokens, spans=spans, codes=tokens.codes.compress(first)).with_recipes(reduce=how)


def _letters(tokens: Tokens) -> ByteArray:
    words = [word.encode() for word in tokens.alphabet.to_pylist()]
    if tokens.recipe.method == "tokens" or len(set(map(len, words))) > 1:
        raise DataError(
            "--reduce mindist compares the letters that discretize makes, and these tokens are "
            "of another sort. Use --reduce exact."
        )
    return np.frombuffer(columns.characters(tokens.alphabet), np.uint8).reshape(len(words), -1)
