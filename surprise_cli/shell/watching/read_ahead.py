"""Reading the next part of a file on a thread, while the models judge the part before it."""

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

from surprise_cli import report
from surprise_cli.shell.tasks import Outcome

Item = TypeVar("Item")


def read_ahead(items: Iterator[Item]) -> Generator[Item, None, None]:
    """The same items, each made while the one before it is in use.

    Reports and errors come when their item is due, as they would without the thread. Closing waits
    for the item that is being made, so making one must never wait for another process.
    """

    def make(said: Outcome) -> list[Item]:
        with report.heard_by(said):
            return list(islice(items, 1))

    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(make, said := Outcome())
        while True:
            try:
                made = coming.result()
            finally:
                for level, message in said.reports:
                    report.say(level, message)
            if not made:
                return
            coming = thread.submit(make, said := Outcome())
            yield made[0]
