"""What the library has to say beside its results: warnings, notes, figures and progress.

By default a warning is a Python warning and the rest is logged. The command line listens instead.
"""

import logging
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

from surprise_cli.errors import DataError, within
from surprise_cli.errors import SurpriseWarning as SurpriseWarning

Level = Literal["error", "warning", "note", "figure"]

_OUR_FRAMES = ("surprise_cli", "contextlib", "functools")


class Listener:
    """Hears the reports. Subclasses send them elsewhere."""

    def hear(self, level: Level, message: str) -> None:
        if level == "warning":
            warnings.warn(message, SurpriseWarning, stacklevel=_depth_of_the_user())
        else:
            logging.getLogger("surprise_cli").info(message)

    def advance(self, task: str, share: float | None) -> None:
        """`share` of `task` is done. An empty task means that there is nothing to show."""


def _depth_of_the_user() -> int:
    """The `stacklevel` at which the caller's warning points at the line that called the library."""
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_FRAMES:
        frame, depth = frame.f_back, depth + 1
    return depth


class Silence(Listener):
    """For work that is done a second time, and has said all that it has to say."""

    def hear(self, level: Level, message: str) -> None:
        pass


class Relay(Listener):
    """Passes everything on to whoever listens when it is made. Subclasses look at it first."""

    def __init__(self) -> None:
        self._next = listener()

    def hear(self, level: Level, message: str) -> None:
        self._next.hear(level, message)

    def advance(self, task: str, share: float | None) -> None:
        self._next.advance(task, share)


_DEFAULT = Listener()
_listener: ContextVar[Listener] = ContextVar("listener", default=_DEFAULT)
_subject: ContextVar[str] = ContextVar("subject", default="")


def listener() -> Listener:
    """Who hears the reports of this thread now."""
    return _listener.get()


@contextmanager
def heard_by(listener: Listener) -> Iterator[None]:
    """Send the reports that this thread makes within the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Start the reports and any `DataError` of the block with `subject`, such as a file."""
    token = _subject.set(", ".join(filter(None, [_subject.get(), subject])))
    try:
        with within(subject):
            yield
    finally:
        _subject.reset(token)


def say(level: Level, message: str) -> None:
    subject = _subject.get()
    _listener.get().hear(level, f"{subject}: {message}" if subject else message)


def fail(error: DataError) -> None:
    """Say an error that does not end the work, in the words that it would have if raised."""
    place = ", ".join(filter(None, [_subject.get(), error.place]))
    _listener.get().hear("error", str(DataError(error.complaint, place)))


def warn(message: str) -> None:
    """Say something that only `--quiet` hides."""
    say("warning", message)


def note(message: str) -> None:
    """Say something that only `--verbose` shows."""
    say("note", message)


def figure(message: str) -> None:
    """Give a figure that the user asked for."""
    say("figure", message)


def progress(task: str, share: float | None) -> None:
    """Say that `share`, from 0 to 1, of `task` is done; `None` if there is no telling."""
    _listener.get().advance(task, share)


def progress_ends() -> None:
    """Take the progress off the screen."""
    progress("", None)
