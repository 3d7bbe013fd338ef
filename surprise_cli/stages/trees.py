"""The suffix tree of a table, and the reference that it is compared with."""

from contextlib import suppress
from functools import partial
from itertools import compress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import cores, report
from surprise_cli.algorithms import suffix_tree
from surprise_cli.algorithms.suffix_tree import SuffixTree
from surprise_cli.arrays import Spans
from surprise_cli.errors import DataError
from surprise_cli.stages.frame import check
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind, serves_as
from surprise_cli.tables.kinds.batch import Batch, UnalikeError
from surprise_cli.tables.kinds.recipe import Recipe
from surprise_cli.tables.kinds.token_batch import TokenBatch, read_batch
from surprise_cli.tables.kinds.tokens import Tokens, read_tokens
from surprise_cli.tables.kinds.trees import read_ranks

OTHER_BOUNDARIES = (
    "not all symbols were made with the same boundaries between letters, which hides a change of "
    "level or amplitude. Use discretize --like to reuse the same settings."
)


def stored_tree(table: pa.Table, tokens: Tokens) -> SuffixTree | None:
    """The tree that a table holds, if it is one. No suffix is sorted again.

    That of a batch has the suffixes of one series after those of another.
    """
    if not serves_as(Kind.TREE, table.column_names):
        return None
    room = suffix_tree.room_before_gaps(tokens.after_gap)
    tokens = TokenBatch.of(tokens)
    rank, by_token = read_ranks(table, tokens, room)
    if tokens.group is not None:
        rank = rank + tokens.by_token(tokens.series.start.astype(np.int32))
    lcp = np.empty(len(rank), dtype=np.int32)
    order, _ = cores.together(
        partial(suffix_tree.inverse, rank), partial(lcp.__setitem__, rank, by_token)
    )
    if order.min() < 0:
        raise DataError("this tree is damaged: two tokens have the same rank. Make it again.")
    return SuffixTree(tokens.codes, room, rank, order, lcp)


def with_tokens(parts: list[pa.Table]) -> list[pa.Table]:
    """The series that are more than gaps; all, if none is."""
    if len(parts) < 2:
        return parts
    codes, names = columns.codes_and_names(pa.concat_tables(parts)["symbol"])
    is_token = np.append(columns.integers(pc.binary_length(names)) > 0, False)[codes]
    first_rows = Spans.end_to_end(np.array([len(part) for part in parts])).start
    return list(compress(parts, np.logical_or.reduceat(is_token, first_rows))) or parts


def read_parts(parts: list[pa.Table]) -> tuple[list[Tokens], SuffixTree | None]:
    """The tokens of several series, and if there is just one, its stored tree. All are checked."""
    check(parts[0], Kind.SYMBOLS)
    filled = with_tokens(parts)
    if len(filled) > 1:
        rows = Spans.end_to_end(np.array([len(part) for part in filled]))
        # Reading them one by one, as below, is slower but tells what is wrong.
        with suppress(DataError, UnalikeError):
            batches = Batch(pa.concat_tables(filled), rows).in_parts()
            return [own for batch in batches for own in _checked(batch).each()], None
    tokens = [read_tokens(part) for part in filled]
    trees = [stored_tree(part, own) for part, own in zip(filled, tokens, strict=True)]
    return tokens, trees[0] if len(parts) == 1 else None


def _checked(batch: Batch) -> TokenBatch:
    tokens = read_batch(batch)
    stored_tree(batch.table, tokens)
    return tokens


def require_alike(own: list[Recipe], normal: list[Recipe]) -> None:
    """Refuse symbols that do not mean what the reference's do, and warn of other boundaries."""
    if not have_same_boundaries(own, normal):
        report.warn(OTHER_BOUNDARIES)


def examples_of(recipes: list[Recipe]) -> list[Recipe]:
    """The few of many recipes that `require_alike` needs in order to say the same of them."""
    found: dict[tuple[object, ...], dict[object, Recipe]] = {}
    for recipe in dict.fromkeys(recipes):
        alike = found.setdefault((recipe.reduce, *recipe.settings.values()), {})
        if len(alike) < 2:
            alike.setdefault(recipe.boundaries, recipe)
    return [recipe for alike in found.values() for recipe in alike.values()]


def have_same_boundaries(own: list[Recipe], normal: list[Recipe]) -> bool:
    """Whether all have the same boundaries. Any other difference in meaning is refused."""
    first, *rest = (*normal, *own)
    for other in rest:
        if other.reduce != first.reduce:
            raise DataError(
                f"symbols made with --reduce {other.reduce} cannot be compared with those made "
                f"with --reduce {first.reduce}. Pass both through build-tree with one --reduce."
            )
    made = [recipe for recipe in (first, *rest) if recipe.method != "tokens"]
    for other in made[1:]:
        for name, value in made[0].settings.items():
            if other.settings[name] != value:
                whose = "the reference" if normal else "another series"
                raise DataError(
                    f"it was made with --{name} {other.settings[name]}, but {whose} with --{name} "
                    f"{value}. Use discretize --like to reuse the same settings."
                )
    return all(made[0].has_same_letters(other) for other in made[1:])
