"""What the library has to say beside its results: warnings, notes, figures and progress.

By default a warning is a Python warning and the rest is logged. The command line listens instead.
"""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

Level = Literal["warning", "note", "figure"]


class SurpriseWarning(UserWarning):
    """The result stands, but may not be what was wanted."""


class Listener:
    """Hears the reports. Subclasses send them elsewhere."""

    def hear(self, level: Level, message: str) -> None:
        if level == "warning":
            warnings.warn(message, SurpriseWarning, stacklevel=3)
        else:
            logging.getLogger("surprise_cli").info(message)

    def advance(self, task: str, share: float) -> None:
        """`share`, from 0 to 1, of `task` is done."""


_DEFAULT = Listener()
_listener: ContextVar[Listener] = ContextVar("listener", default=_DEFAULT)


@contextmanager
def heard_by(listener: Listener) -> Iterator[None]:
    """Send the reports that this thread makes within the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def warn(message: str) -> None:
    """Say something that only `--quiet` hides."""
    _listener.get().hear("warning", message)


def note(message: str) -> None:
    """Say something that only `--verbose` shows."""
    _listener.get().hear("note", message)


def figure(message: str) -> None:
    """Give a figure that the user asked for."""
    _listener.get().hear("figure", message)


def progress(task: str, share: float) -> None:
    """Say that `share`, from 0 to 1, of `task` is done."""
    _listener.get().advance(task, share)
