"""Who works on which series: this process, others beside it, or a cluster."""

import multiprocessing
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import chain, islice
from typing import Protocol

from surprise_cli import cores, report
from surprise_cli.errors import DataError
from surprise_cli.shell.tasks import Outcome, Stage, Task, batches, perform, perform_batch

# Batches in flight for each worker: enough that none waits while a slow batch holds up the output.
_AHEAD = 4

_stage: Stage


class Pending(Protocol):
    def result(self) -> list[Outcome]: ...


def outcomes(stage: Stage, tasks: Iterable[Task], scheduler: str | None) -> Iterator[Outcome]:
    """The outcome of each task, in their order. Tasks are drawn only as they are needed."""
    if scheduler is not None:
        from surprise_cli.shell.cluster import connected

        with connected(scheduler, stage) as (submit, workers):
            yield from _in_order(batches(tasks), submit, workers)
        return
    rest = batches(tasks)
    first = list(islice(rest, 2 if cores.available() > 1 else 1))
    if len(first) > 1:
        yield from _by_processes(stage, chain(_drained(first), rest))
        return
    for batch in chain(_drained(first), rest):
        while batch:  # No name holds the task, so its input is freed before its result is written.
            report.progress("working", share := batch[0].share)
            yield perform(stage, batch.pop(0), live=share is None)


def _drained(held: list[list[Task]]) -> Iterator[list[Task]]:
    while held:
        yield held.pop(0)


def _in_order(
    work: Iterable[list[Task]], submit: Callable[[list[Task]], Pending], workers: int
) -> Iterator[Outcome]:
    in_flight: deque[tuple[float | None, Pending]] = deque()

    def oldest() -> list[Outcome]:
        share, pending = in_flight.popleft()
        report.progress("working", share)
        return pending.result()

    for batch in work:
        in_flight.append((batch[0].share, submit(batch)))
        if len(in_flight) >= _AHEAD * workers:
            yield from oldest()
    while in_flight:
        yield from oldest()


def _by_processes(stage: Stage, work: Iterable[list[Task]]) -> Iterator[Outcome]:
    # A fork starts at once and shares the reference. Elsewhere than on Linux it is not safe.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = ProcessPoolExecutor(cores.available(), context, _start, (stage,))
    try:
        yield from _in_order(work, lambda batch: pool.submit(_work, batch), cores.available())
        pool.shutdown()
    except BrokenProcessPool:
        raise DataError("a worker was killed, perhaps for lack of memory. Lower --jobs.") from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _start(stage: Stage) -> None:
    global _stage
    _stage = stage
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _work(batch: list[Task]) -> list[Outcome]:
    return perform_batch(_stage, batch)
