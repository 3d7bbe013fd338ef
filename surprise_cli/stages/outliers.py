"""`outliers`: which of many series is unlike the rest."""

import pyarrow as pa

from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, require, within
from surprise_cli.stages.comparing.of_numbers import compare_numbers, expected_values
from surprise_cli.stages.comparing.of_tokens import compare_tokens
from surprise_cli.stages.comparing.ranking import Selection
from surprise_cli.stages.frame import check
from surprise_cli.stages.inputs import FLEET, takes
from surprise_cli.stages.settings import how_many
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind, is_wide, require_rows, serves_as, wide
from surprise_cli.tables.kinds.grouped import Grouped
from surprise_cli.tables.objects.data import Data
from surprise_cli.tables.reference import Reference

FROM_PEERS = "expected_from_peers"


@takes(FLEET)
def outliers(
    table: pa.Table,
    /,
    *,
    reference: Data | Reference | None = None,
    dates: DateOrder | None = None,
    scores: bool = False,
    top: int | None = None,
    threshold: float | None = None,
    every_alarm: bool = False,
) -> pa.Table:
    """Rank the series of a table, of tokens or of numbers. A score of 1 or more is an alarm.

    Without a `reference` of normal series, each is compared with the others. `scores` gives every
    series. With `every_alarm`, `top` limits only the series that are no alarm. In a table with
    several columns of numbers and no column `series`, each column is a series.
    """
    require(
        not scores or (top is None and threshold is None),
        "--scores gives every series' score. Leave out --top and --threshold.",
    )
    how_many(top, threshold)
    selection = Selection(scores, top, threshold, every_alarm)
    has_tokens = serves_as(Kind.SYMBOLS, table.column_names)
    grouped, normal, normal_name = _grouped(table, has_tokens), None, ""
    if reference is not None:
        given = Reference.of(reference)
        normal_name = f"the reference {given.source}".strip()
        with within(normal_name):
            normal = _grouped(given.table, has_tokens)
    if has_tokens:
        return compare_tokens(grouped, normal, normal_name, selection)
    return compare_numbers(grouped, normal, normal_name, selection, dates)


def with_expected(
    table: pa.Table, reference: pa.Table | Reference | None, dates: DateOrder | None
) -> pa.Table:
    """The series that `outliers` has ranked, with a column `FROM_PEERS` for a report to draw.

    Series of tokens, or of several columns each, have no such curve and stay as they are.
    """
    if serves_as(Kind.SYMBOLS, table.column_names):
        return table
    grouped = _grouped(table, False)
    if "value" not in grouped.table.column_names:
        return table
    normal = None if reference is None else _grouped(Reference.of(reference).table, False)
    expected = expected_values(grouped, normal, dates)
    return grouped.table.append_column(FROM_PEERS, columns.numbers(expected))


def _grouped(table: pa.Table, has_tokens: bool) -> Grouped:
    table = table if has_tokens else wide.widened(table)
    if has_tokens or not is_wide(table.column_names):
        check(table, Kind.SYMBOLS if has_tokens else Kind.SERIES)
        return Grouped.of(table)
    require_rows(table)
    if "value" in table.column_names:
        raise DataError(
            "some files have one column of values, and others have several. Pick the same "
            "columns in all with -c."
        )
    if "series" not in table.column_names:
        table = wide.column_by_column(table, wide.names_of(table))
    return Grouped.of(table)
