"""What is missing from a user's series, in its values or between its times."""

from collections.abc import Callable

import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import DataError
from surprise_cli.tables import columns
from surprise_cli.tables.layout import Layout


def attend(table: pa.Table, layout: Layout, locate: Callable[[int], str]) -> pa.Table:
    """Warn of gaps. `locate` says where in the file a row stands."""
    if "symbol" not in table.column_names and (missing := table["value"].null_count):
        if missing == len(table):
            raise DataError("all its values are missing.")
        first = locate(int(columns.present(table["value"]).argmin()))
        report.warn(f"missing values: {missing:,}, the first at {first}. No window spans them.")
    return table
