"""The `rules` column: at each token, the rule occurrences that begin there, as `rule:tokens`."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import cores
from surprise_cli.arrays import BoolArray, IntArray, Spans
from surprise_cli.errors import DataError
from surprise_cli.kernels import rule_cells
from surprise_cli.tables import columns
from surprise_cli.tables.kinds.token_batch import TokenBatch
from surprise_cli.tables.kinds.tokens import Tokens, refuse_edits

# Text takes several times the memory of numbers, so it is made this many rows at a time.
_BATCH = 1 << 18


def rules_column(rule: IntArray, occurrences: Spans, tokens: TokenBatch) -> pa.ChunkedArray:
    """The column for occurrences that are ordered by start, outermost first.

    The rules are numbered through all series, in the order in which they first occur.
    """
    number, length = np.zeros((2, rule.max(initial=0) + 1), dtype=np.int64)
    before = np.append(0, np.cumsum(rule_counts(rule, occurrences, tokens)))
    number[rule] = rule - before[tokens.owner[occurrences.start]]
    length[rule] = occurrences.length
    parts = [columns.numbers(part).cast(pa.string()) for part in (number, length)]
    labels = pc.binary_join_element_wise(*parts, columns.text(":"))
    row = tokens.spans.start[occurrences.start]

    def cells_from(first: int) -> pa.Array:
        rows = min(_BATCH, tokens.recipe.rows - first)
        batch = slice(*np.searchsorted(row, [first, first + rows]))
        counts = np.bincount(row[batch] - first, minlength=rows)
        cells = pa.LargeListArray.from_arrays(
            columns.numbers(np.append(0, np.cumsum(counts))),
            columns.take(labels, rule[batch]),
            mask=columns.numbers(counts == 0),
        )
        return pc.binary_join(cells, columns.text(" "))

    return pa.chunked_array(cores.spread(cells_from, range(0, tokens.recipe.rows, _BATCH)))


def rule_counts(rule: IntArray, occurrences: Spans, tokens: TokenBatch) -> IntArray:
    """How many rules each series has, given what `rules_column` takes."""
    so_far = np.append(0, np.maximum.accumulate(rule))
    return np.diff(so_far[np.searchsorted(occurrences.start, tokens.series.end)], prepend=0)


def read_rules(table: pa.Table, tokens: Tokens) -> tuple[IntArray, Spans]:
    """The rule and the tokens of each occurrence. Refuses what no grammar could hold.

    In a batch, the number of a series' first token is added to its rules, to tell them apart.
    """
    tokens = TokenBatch.of(tokens)
    if "recipe" not in table.column_names:
        raise DataError('this grammar has lost its column "recipe". Make it again.')
    row, rule, length = _parse(columns.as_text(table["rules"]))
    start = np.minimum(np.searchsorted(tokens.spans.start, row), len(tokens) - 1)
    occurrences = Spans(start, start + length)
    stretches = tokens.stretches
    wrong = tokens.spans.start[start] != row
    wrong |= occurrences.end > stretches.end[np.searchsorted(stretches.end, start, side="right")]
    wrong |= (length < 2) | (rule < 1) | (rule > tokens.by_token(tokens.series.length)[start])
    wrong[1:] |= (row[1:] == row[:-1]) & (length[1:] >= length[:-1])
    refuse_edits(wrong, row, "rules")
    rule = rule + tokens.by_token(tokens.series.start)[start]
    refuse_edits(_unlike_their_rule(rule, occurrences, tokens), row, "rules")
    return rule, occurrences


def _parse(cells: pa.ChunkedArray) -> IntArray:
    """The row, the rule and the length of each label."""
    chunks = [chunk for chunk in cells.chunks if len(chunk)]
    chunks = [pc.fill_null(own, columns.text("")) if own.null_count else own for own in chunks]
    texts = [np.frombuffer(columns.characters(chunk), np.uint8) for chunk in chunks]
    first_labels = np.cumsum([0, *(np.count_nonzero(text == ord(":")) for text in texts)])
    first_rows = np.cumsum([0, *map(len, chunks)])
    found = np.empty((3, first_labels[-1]), dtype=np.int64)

    def parse(at: int) -> int | None:
        own = found[:, first_labels[at] : first_labels[at + 1]]
        return rule_cells.parse(columns.offsets(chunks[at]), texts[at], first_rows[at], own)

    wrong = [row for row in cores.spread(parse, range(len(chunks))) if row is not None]
    refuse_edits(np.ones(len(wrong), np.bool_), np.array(wrong), "rules")
    return found


def _unlike_their_rule(rule: IntArray, occurrences: Spans, tokens: Tokens) -> BoolArray:
    """Which occurrences stand alone, or differ from another of their rule in length or sum."""
    sums = np.append(0, np.cumsum(tokens.codes, dtype=np.int64))
    unlike: BoolArray = np.bincount(rule)[rule] < 2
    of_rule = np.zeros(rule.max(initial=0) + 1, dtype=np.int64)
    for trait in (occurrences.length, sums[occurrences.end] - sums[occurrences.start]):
        of_rule[rule] = trait
        unlike |= of_rule[rule] != trait
    return unlike
