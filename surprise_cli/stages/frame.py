"""What makes a function of one series a stage."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec

import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import quoted
from surprise_cli.tables import series, wide
from surprise_cli.tables.kinds import Kind, is_wide, require_kind, require_rows
from surprise_cli.tables.reference import Reference

Settings = ParamSpec("Settings")
Stage = Callable[Concatenate[pa.Table, Settings], pa.Table]


def stage(reads: Kind, takes_wide: bool = False) -> Callable[[Stage[Settings]], Stage[Settings]]:
    """Let a function that takes one series of the kind it `reads` take a table of many."""

    def decorate(of_one: Stage[Settings]) -> Stage[Settings]:
        @wraps(of_one)
        def of_many(
            table: pa.Table, /, *args: Settings.args, **settings: Settings.kwargs
        ) -> pa.Table:
            table = wide.widened(table) if takes_wide else table
            if takes_wide and is_wide(table.column_names):
                require_rows(table)
            else:
                check(table, reads)
            for key, setting in settings.items():
                if isinstance(setting, pa.Table):
                    settings[key] = Reference(
                        wide.widened(setting) if takes_wide and key == "reference" else setting
                    )
            results = []
            for one in series.split(table):
                name = series.name_of(one)
                subject = "" if name is None else f"series {quoted(name)}"
                with report.about(subject):
                    results.append(series.named(of_one(one, *args, **settings), name))
            return series.join(results)

        return of_many

    return decorate


def check(table: pa.Table, kind: Kind) -> None:
    """Refuse a table that is empty or of another kind."""
    require_kind(table.column_names, kind)
    require_rows(table)
