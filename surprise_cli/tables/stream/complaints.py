"""Warnings about a stream, at a rate that does not grow with it."""

from collections import Counter
from collections.abc import Callable

from surprise_cli import report
from surprise_cli.arrays import IntArray

IN_FULL = 3
"""How many warnings of each kind are given one by one."""
_FIRST_SUMMARY, _SUMMARY_FACTOR = 10, 10


class Complaints:
    """The first few warnings of each kind in full, then a summary at 10, 100, 1,000 and so on."""

    def __init__(self) -> None:
        self._calls = Counter[str]()
        self._total = Counter[str]()
        self._told = Counter[str]()
        self._latest: dict[str, str] = {}

    def add(self, kind: str, message: str, count: int = 1) -> None:
        """Warn of `count` faults. `kind` names them in the plural, such as "rows out of order"."""
        self._calls[kind] += 1
        self._total[kind] += count
        self._latest[kind] = message
        if self._calls[kind] <= IN_FULL:
            report.warn(message if count == 1 else f"{message} ({count - 1:,} more like it.)")
            self._told[kind] = self._total[kind]
            return
        due = _FIRST_SUMMARY
        while due <= self._told[kind]:
            due *= _SUMMARY_FACTOR
        if self._total[kind] >= due:
            self._sum_up(kind, "so far")

    def add_each(self, kind: str, faults: IntArray, describe: Callable[[int], str]) -> None:
        """Warn of many faults, and describe only those that could be shown."""
        for fault in faults[:IN_FULL].tolist():
            self.add(kind, describe(fault))
        if len(faults) > IN_FULL:
            self.add(kind, describe(int(faults[-1])), len(faults) - IN_FULL)

    def close(self) -> None:
        """Give the totals of the kinds of which some warnings were held back."""
        # Sorted, since a file's lines are read on one thread and judged on another.
        for kind, total in sorted(self._total.items()):
            if total > self._told[kind]:
                self._sum_up(kind, "in all")

    def _sum_up(self, kind: str, when: str) -> None:
        report.warn(f"{kind}: {self._total[kind]:,} {when}, such as {self._latest[kind]}")
        self._told[kind] = self._total[kind]
