"""How many cores the work at hand may use, and how it is spread over them."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_limit: ContextVar[int | None] = ContextVar("cores", default=None)


def available() -> int:
    """The limit in force, or else every core that this process may run on."""
    if (chosen := _limit.get()) is not None:
        return chosen
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def limit(jobs: int | None) -> Iterator[None]:
    """Use at most `jobs` cores within the block; `None` means all of them."""
    token = _limit.set(jobs)
    try:
        yield
    finally:
        _limit.reset(token)


def slices(count: int) -> list[slice]:
    """`0..count` in parts that are worth a thread, and whose scratch arrays stay small."""
    parts = min(max(1, count >> 17), 32)
    return [slice(count * part // parts, count * (part + 1) // parts) for part in range(parts)]


def spread(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`work` for each item, in order, on threads. It pays only if `work` releases the GIL."""
    items = list(items)
    threads = min(available(), len(items))
    if threads <= 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads, initializer=_limit.set, initargs=(1,)) as pool:
        return list(pool.map(work, items))


def together(*works: Callable[[], Any]) -> list[Any]:
    """The results of several functions, which are called on threads."""
    return spread(lambda work: work(), works)
