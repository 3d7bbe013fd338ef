"""What a command can do with its request: run a stage, draw, or watch."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from surprise_cli import stages
from surprise_cli.errors import require
from surprise_cli.shell.request import Request

if TYPE_CHECKING:
    import pyarrow as pa


class Job(Request):
    """Each method loads its own modules, so that a command waits only for those that it needs."""

    def run(self, stage: Callable[..., pa.Table], together: bool = False, **settings: Any) -> None:
        """Pass each series, or all `together`, through `stage`. A `Path` is read as a reference."""
        from surprise_cli.shell import running

        tasks = running.all_series(self) if together else running.each_series(self, stage)
        settings = self.with_references(settings)
        if self.writes_a_report:
            from surprise_cli.shell import reporting

            reporting.run(self, stage, settings, tasks)
        else:
            running.run(self, partial(stage, **settings), tasks)

    def draw(self, **settings: Any) -> None:
        from surprise_cli.shell import drawing

        drawing.draw(self, **settings)

    def watch(self, state: str | None, **settings: Any) -> None:
        """Judge the rows as they arrive. A `Path` is read as a reference."""
        from surprise_cli.shell.watching import running, whole

        if self.writes_a_report:
            require(
                state is None and len(self.files) == 1,
                "a report is made of one whole file, without --state. Write the alarms as CSV, "
                "and give them to plot --findings.",
            )
            at_once = replace(self, layout=replace(self.layout, or_tokens=True))
            at_once.run(stages.watch, dates=self.layout.dates, **settings)
        else:
            request = whole.WatchRequest(**vars(self))
            running.watch(request, state, **request.with_references(settings))
