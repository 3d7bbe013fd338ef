"""The work on a few series, in a form that can travel to another process and back."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from surprise_cli import cores, report
from surprise_cli.errors import DataError
from surprise_cli.stages.frame import NoResultError, past_failures
from surprise_cli.tables import columns

Stage = Callable[[pa.Table], pa.Table]

# Short series travel together, up to so many series or rows.
BATCH_SERIES, _BATCH_ROWS = 16, 20_000


@dataclass(frozen=True)
class Task:
    series: pa.Table | None
    place: str
    """What messages call its file."""
    share: float | None = None
    """How much of the job lies before it; `None` if it is all there is."""
    reports: list[tuple[report.Level, str]] = field(default_factory=list)
    """What reading its file brought up, such as why there is no series."""
    count: int = 1
    """How many series it has that succeed or fail each on its own."""

    def __reduce__(self) -> tuple[Any, ...]:
        series = None if self.series is None else _on_its_own(self.series)
        return Task, (series, self.place, self.share, self.reports, self.count)


@dataclass
class Outcome(report.Listener):
    """A result, or none if all series failed, and what was said on the way."""

    table: pa.Table | None = None
    reports: list[tuple[report.Level, str]] = field(default_factory=list)

    def hear(self, level: report.Level, message: str) -> None:
        self.reports.append((level, message))


def perform(stage: Stage, task: Task, live: bool = False) -> Outcome:
    """Unless `live`, reports are kept, so that they can be said in the input's order."""
    outcome = Outcome(reports=list(task.reports))
    if live:
        while outcome.reports:
            report.say(*outcome.reports.pop(0))
    try:
        with nullcontext() if live else report.heard_by(outcome), report.about(task.place):
            outcome.table = None if task.series is None else _result(stage, task)
    except DataError as error:
        outcome.hear("error", str(error))
    return outcome


def _result(stage: Stage, task: Task) -> pa.Table | None:
    if task.count == 1:
        return stage(task.series)
    try:
        with past_failures():
            # Many small pieces would each have their cost on the way back, and when written.
            return stage(task.series).combine_chunks()
    except NoResultError:
        return None


def perform_batch(stage: Stage, batch: list[Task]) -> list[Outcome]:
    """On one core, since other batches have the others."""
    with cores.limit(1):
        return [perform(stage, task) for task in batch]


def batches(tasks: Iterable[Task]) -> Iterator[list[Task]]:
    batch: list[Task] = []
    for task in tasks:
        batch.append(task)
        rows = sum(len(task.series) for task in batch if task.series is not None)
        if sum(task.count for task in batch) >= BATCH_SERIES or rows >= _BATCH_ROWS:
            yield batch
            batch = []
    if batch:
        yield batch


def _on_its_own(part: pa.Table) -> pa.Table:
    """A copy. A slice would take along all the rows, and all the names, of the table it is from."""
    own = [
        _with_own_names(column) if column.type == columns.CODED else pa.concat_arrays(column.chunks)
        for column in part.columns
    ]
    return pa.table(own, part.column_names)


def _with_own_names(column: pa.ChunkedArray) -> pa.Array:
    whole = columns.whole(column)
    used = pc.dictionary_encode(whole.indices)
    return pa.DictionaryArray.from_arrays(used.indices, whole.dictionary.take(used.dictionary))
