"""One call of a command: what it reads, where it writes, and how it goes about it."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from surprise_cli import cores
from surprise_cli.choices import Format
from surprise_cli.errors import THIS_COMMAND, DataError
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.layout import Layout

if TYPE_CHECKING:
    import pyarrow as pa


def give_arrow_the_cores() -> None:
    """Arrow would go by OMP_NUM_THREADS, which `main` sets to 1 for another library's sake."""
    import pyarrow

    pyarrow.set_cpu_count(cores.available())


@dataclass(frozen=True, kw_only=True)
class Request:
    kind: Kind | None
    files: tuple[str, ...]
    layout: Layout
    output: str = "-"
    to: Format | None = None
    jobs: int | None = None
    scheduler: str | None = None
    quiet: bool = False
    fail_if_found: bool = False
    writes_a_report: bool = False
    title: str | None = None
    log: Path | None = None
    """The raw log whose lines a report shows."""

    @property
    def is_for_a_person(self) -> bool:
        """Whether the result is laid out in a terminal or a report, and no program will read it."""
        return self.writes_a_report or (self.output == "-" and self.to is None and os.isatty(1))

    def read(self, source: str) -> pa.Table:
        from surprise_cli import tables

        give_arrow_the_cores()
        return tables.read(source, self.kind, **asdict(self.layout))

    def read_aside(self, path: Path, kind: Kind) -> pa.Table:
        """Labels or findings, to which most options for the input do not apply."""
        from surprise_cli import tables

        return tables.read(str(path), kind, encoding=self.layout.encoding, by=self.layout.by)

    def with_references(self, settings: dict[str, Any]) -> dict[str, Any]:
        """The settings, with each `Path` among them read as a reference."""
        from surprise_cli.tables.reference import Reference

        def reference(name: str, path: Path) -> Reference:
            try:
                return Reference(self.read(str(path)), str(path))
            except DataError as error:  # What makes the right kind of table has to feed the option.
                advice = error.complaint.rpartition("\n  ")[2]
                made = advice.removesuffix(f" | {THIS_COMMAND}")
                better = advice if made == advice else f"{THIS_COMMAND} --{name} <({made}) ..."
                raise DataError(error.complaint.replace(advice, better), error.place) from None

        return {
            name: reference(name, value) if isinstance(value, Path) else value
            for name, value in settings.items()
        }
