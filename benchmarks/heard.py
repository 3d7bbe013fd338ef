"""The alarms of `detect` and `watch` on made-up logs, and those of a plain peer."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa

from benchmarks.logs import FAULTS, ORDINARY, Log
from surprise_cli import stages

Places = list[tuple[int, int]]
# An alarm may miss the incident by so many rows.
SLACK = 3


def table_of(log: Log) -> pa.Table:
    times = {} if log.seconds is None else {"time": log.seconds.astype(int).astype(str).tolist()}
    return pa.table(times | {"symbol": log.symbols})


def detect(log: Log, normal: Log | None) -> Places:
    found = stages.detect(table_of(log), reference=normal and table_of(normal), threshold=1)
    return [(one["start"], one["end"]) for one in found.to_pylist()]


def watch(log: Log, normal: Log | None) -> Places:
    found = stages.watch(table_of(log), reference=normal and table_of(normal))
    return [(row, row + 1) for row in found["row"].to_pylist()]


def unseen_words(log: Log, normal: Log | None) -> Places:
    """An alarm at each pair of symbols that the reference lacks, or else that comes only once."""
    pairs = list(zip(log.symbols, log.symbols[1:], strict=False))
    if normal is None:
        _, which, counts = np.unique(pairs, axis=0, return_inverse=True, return_counts=True)
        odd = np.flatnonzero(counts[which] == 1)
    else:
        known = set(zip(normal.symbols, normal.symbols[1:], strict=False))
        odd = np.flatnonzero([pair not in known for pair in pairs])
    return [(row, row + 2) for row in odd[np.diff(odd, prepend=-99) > 20].tolist()]


def made(kind: str, fault: str | None, seed: int) -> tuple[Log, Log]:
    """Today's log, and yesterday's."""
    random = np.random.default_rng(seed)
    normal, log = ORDINARY[kind](random, 0), ORDINARY[kind](random, 1)
    return log if fault is None else FAULTS[fault][0](random, log), normal


def is_right(detector: Callable[[Log, Log | None], Places], log: Log, normal: Log | None) -> bool:
    """Whether the incident has one alarm that touches it, and there is no other."""
    found = detector(log, normal)
    if log.incident is None or len(found) != 1:
        return log.incident is None and not found
    return found[0][0] < log.incident[1] + SLACK and log.incident[0] < found[0][1] + SLACK
