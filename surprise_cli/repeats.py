"""The same report about thousands of series, said once."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from surprise_cli import report
from surprise_cli.report import Level

# So many series get a warning of their own, before the rest share one.
_NAMED = 5

_ABOUT_A_SERIES = re.compile(r'((?:.*?, )??series ".*?")((?:: |, ).*)', re.DOTALL).fullmatch


class _Gatherer(report.Listener):
    """Holds back repeated warnings, and the errors of a reference. Other errors all pass."""

    def __init__(self, listener: report.Listener) -> None:
        self._listener = listener
        self._heard: Counter[tuple[Level, str]] = Counter()
        self._held: dict[tuple[Level, str], tuple[str, int]] = {}

    def hear(self, level: Level, message: str) -> None:
        parts = _ABOUT_A_SERIES(message) if level in ("warning", "error") else None
        if parts is None or (level == "error" and not parts[2].startswith(", the reference")):
            self._listener.hear(level, message)
            return
        key = level, parts[2]
        self._heard[key] += 1
        if level == "warning" and self._heard[key] <= _NAMED:
            self._listener.hear(level, message)
        elif key in self._held:
            first, more = self._held[key]
            self._held[key] = first, more + 1
            self._listener.hear("note", message)
        else:
            self._held[key] = parts[1], 0

    def advance(self, task: str, share: float | None) -> None:
        self._listener.advance(task, share)

    def release(self) -> None:
        for (level, rest), (first, more) in self._held.items():
            self._listener.hear(level, f"{first} and {more:,} more{rest}" if more else first + rest)


@contextmanager
def said_once() -> Iterator[None]:
    """Say what the block repeats for many series at its end, with the first name and a count.

    The others are named in notes.
    """
    gatherer = _Gatherer(report.listener())
    try:
        with report.heard_by(gatherer):
            yield
    finally:
        gatherer.release()
