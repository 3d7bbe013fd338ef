"""The work on one series, in a form that can travel to another process and back."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import DataError, within

Stage = Callable[[pa.Table], pa.Table]


@dataclass(frozen=True)
class Task:
    series: pa.Table | None
    place: str
    """What messages call its file."""
    share: float | None = None
    """How much of the job lies before it; `None` if it is all there is."""
    error: str = ""
    """Why there is no series."""


@dataclass
class Outcome(report.Listener):
    """A result, or none if the series failed, and what was said on the way."""

    table: pa.Table | None = None
    reports: list[tuple[report.Level, str]] = field(default_factory=list)

    def hear(self, level: report.Level, message: str) -> None:
        self.reports.append((level, message))


def perform(stage: Stage, task: Task) -> Outcome:
    """Reports are kept to be said in the input's order, unless the task is all there is."""
    outcome = Outcome()
    if task.series is None:
        outcome.hear("error", task.error)
        return outcome
    try:
        with within(task.place), report.about(task.place):
            if task.share is None:
                outcome.table = stage(task.series)
            else:
                with report.heard_by(outcome):
                    outcome.table = stage(task.series)
    except DataError as error:
        outcome.hear("error", str(error))
    return outcome
