"""The two ways to a report: from tables, as `plot` has them, or from a stage and its result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa

from surprise_cli.errors import DataError
from surprise_cli.plot.html import completing, exhibits, page
from surprise_cli.plot.html.page import Page
from surprise_cli.plot.html.sections import PageOptions
from surprise_cli.tables.kinds import RESULTS, kind_of, require_rows
from surprise_cli.tables.kinds.alarms import as_findings


def of_tables(
    table: pa.Table, findings: pa.Table | None, source: str, options: PageOptions
) -> Page:
    table, findings = as_findings(table), None if findings is None else as_findings(findings)
    if (kind := kind_of(table.column_names)) in RESULTS:
        if findings is not None:
            raise DataError(f"it holds {kind.value}, and --findings are laid over a series.")
        return page.of_results(table, options)
    require_rows(table)
    return page.of_series(exhibits.laid_over([table], findings, source), options)


def of_a_stage(
    stage: Callable[..., pa.Table],
    settings: Mapping[str, Any],
    inputs: Sequence[pa.Table],
    result: pa.Table,
    options: PageOptions,
) -> Page:
    call = completing.Call(stage, settings)
    options = replace(options, method=call.name)
    if settings.get("counter"):
        options = replace(options, value=f"increase of {options.value}")
    shown = completing.exhibition_of(call, inputs, result)
    return of_tables(result, None, "", options) if shown is None else page.of_series(shown, options)
