"""How many cores the work at hand may use, and how it is spread over them."""

import math
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_limit: ContextVar[int | None] = ContextVar("cores", default=None)


def available() -> int:
    """The limit in force, or else every core that this process may run on and has time for."""
    if (chosen := _limit.get()) is not None:
        return chosen
    own = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(own, cpu_quota() or own)


@cache
def cpu_quota(process: Path = Path("/proc/self")) -> int | None:
    """The cores' worth of time, rounded up, that the cgroups of a process allow, as in Docker."""
    quotas = []
    with suppress(OSError, ValueError):
        quotas = [quota for group in _cgroups(process) if (quota := _quota_of(group))]
    return min(quotas, default=None)


def _cgroups(process: Path) -> Iterator[Path]:
    """The folders of the groups that limit a process's CPU, with all the groups above them."""
    groups = {}
    for line in os.fsdecode((process / "cgroup").read_bytes()).splitlines():
        _, controllers, group = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = Path(group)
    for line in os.fsdecode((process / "mountinfo").read_bytes()).split("\n"):
        mount, _, system = (part.split(" ") for part in line.partition(" - "))
        own = groups.get(system[0])
        if own and (system[0] == "cgroup2" or "cpu" in system[-1].split(",")):
            # A container may see only its own part of the tree.
            below = own.relative_to(mount[3]) if own.is_relative_to(mount[3]) else Path()
            yield from (Path(mount[4], folder) for folder in (below, *below.parents))


def _quota_of(group: Path) -> int | None:
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):  # No limit is "max" in version 2, and -1 in version 1.
            quota, period = map(int, " ".join((group / name).read_text() for name in files).split())
            return math.ceil(quota / period) if quota > 0 and period > 0 else None
    return None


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


def ahead(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """As `spread`, but it holds only a few results, and works on while the caller uses one."""
    items = list(items)
    threads = min(available(), len(items))
    if threads <= 1:
        yield from map(work, items)
        return
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads, initializer=_limit.set, initargs=(1,)) as pool:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def together(*works: Callable[[], Any]) -> list[Any]:
    """The results of several functions, which are called on threads."""
    return spread(lambda work: work(), works)
