"""Who works on which series."""

from collections.abc import Iterable, Iterator

from surprise_cli import report
from surprise_cli.shell.tasks import Outcome, Stage, Task, perform


def outcomes(stage: Stage, tasks: Iterable[Task], scheduler: str | None) -> Iterator[Outcome]:
    """The outcome of each task, in their order."""
    for task in tasks:
        report.progress("working", task.share)
        yield perform(stage, task)
