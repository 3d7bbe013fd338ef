"""Working on a batch of series in one pass, with the outcome of working on them one by one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from surprise_cli.arrays import IntArray, Spans
from surprise_cli.errors import DataError
from surprise_cli.report import Level
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import series
from surprise_cli.tables.kinds.batch import Batch, FailuresError, RefusalError, Result, UnalikeError

# A batch that fails is cut into so many. With two, a batch of nothing but damaged series would be
# read twice as often as it has series.
_PIECES = 16


@dataclass(frozen=True)
class Worked:
    result: Result | None
    """With no rows for a series that failed; `None` if all did."""
    said: list[tuple[int, Level, str | DataError]]
    """The reports and errors in the order of their series, each with its number."""


def work_on(batch: Batch, work: Callable[[Batch], Result]) -> Worked:
    """`work` for all series that it succeeds on.

    If it fails, it is tried on fewer series, until it is known which of them are to blame.
    """
    said: list[tuple[int, Level, str | DataError]] = []
    done: list[tuple[IntArray, Result]] = []
    waiting = [np.arange(len(batch))]
    while waiting:
        members = waiting.pop()
        part, settled = batch.take(members), np.ones(len(members), dtype=np.bool_)
        errors: dict[int, DataError] = {}
        try:
            done.append((members, work(part)))
        except UnalikeError as unalike:
            waiting += _grouped(members, unalike.group)
            continue
        except RefusalError as refusal:
            errors = dict.fromkeys(np.flatnonzero(refusal.wrong).tolist(), refusal)
        except FailuresError as failures:
            errors = failures.errors
        except DataError as error:
            if len(members) > 1:
                waiting += np.array_split(members, min(_PIECES, len(members)))
                continue
            errors = {0: error}
        if errors:
            settled = np.bincount(list(errors), minlength=len(members)) > 0
            waiting += [] if settled.all() else [members[~settled]]
        number = members.tolist()
        said += [(number[at], level, text) for at, level, text in part.said if settled[at]]
        # Copies, since the traceback of an error holds arrays.
        said += [
            (number[at], "error", DataError(own.complaint, own.place)) for at, own in errors.items()
        ]
    said.sort(key=lambda report: report[0])
    return Worked(_in_order(done, len(batch)) if done else None, said)


def _grouped(members: IntArray, group: IntArray) -> Iterator[IntArray]:
    order = np.argsort(group, kind="stable")
    yield from np.split(members[order], np.flatnonzero(np.diff(group[order])) + 1)


def _in_order(done: list[tuple[IntArray, Result]], size: int) -> Result:
    """The results of parts of a batch as one, in the order of the series."""
    members = np.concatenate([own for own, _ in done])
    rows = Spans.end_to_end(np.concatenate([result.counts for _, result in done]))
    table = series.join([result.table for _, result in done])
    if len(done) > 1:
        table = table.take(columns.numbers(rows[np.argsort(members)].members()))
    counts = np.zeros(size, dtype=np.int64)
    counts[members] = rows.length
    return Result(table, counts)
