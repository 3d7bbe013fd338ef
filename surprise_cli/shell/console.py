"""Standard error: errors, warnings, notes and the progress bar."""

import os
import sys
import threading
import time
from contextlib import suppress
from typing import Self

from surprise_cli.errors import THIS_COMMAND
from surprise_cli.escapes import harmless
from surprise_cli.report import Level, Listener

_PATIENCE = 1.0
_TICK = 0.1
_BAR = 24


def complain(command: str, message: str) -> None:
    """Print one message of `command`."""
    _write(f"{command}: {harmless(message).replace(THIS_COMMAND, command)}\n")


def _write(text: str) -> None:
    with suppress(OSError, AttributeError):  # There is nowhere to say that stderr is gone.
        sys.stderr.write(text)
        sys.stderr.flush()


class Console(Listener):
    """Within its block, work that takes more than a second shows a bar, if this is a terminal."""

    def __init__(self, command: str, quiet: bool, verbose: bool) -> None:
        self._command = command
        self._shown = {"error": True, "figure": True, "warning": not quiet, "note": verbose}
        self._draws = not quiet and os.isatty(2) and os.environ.get("TERM") != "dumb"
        self._task: tuple[str, float | None] | None = None
        self._since = 0.0
        self._on_screen = False
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        if self._draws:
            threading.Thread(target=self._keep_drawing, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._draws = False
        self.advance("", 1)

    def hear(self, level: Level, message: str) -> None:
        if self._shown[level]:
            with self._lock:
                self._erase()
                complain(self._command, f"warning: {message}" if level == "warning" else message)

    def advance(self, task: str, share: float | None) -> None:
        with self._lock:
            self._since = self._since or time.monotonic()
            self._task = (task, share) if task else None
            if not task:
                self._erase()

    def _keep_drawing(self) -> None:
        while self._draws:
            time.sleep(_TICK)
            with self._lock:
                if self._task and (elapsed := time.monotonic() - self._since) > _PATIENCE:
                    self._draw(*self._task, elapsed)

    def _draw(self, task: str, share: float | None, elapsed: float) -> None:
        full, empty = "━─" if sys.stderr.encoding.lower() == "utf-8" else "#-"
        if share is None:
            bar, figure = (empty * (int(elapsed / _TICK) % _BAR) + full * 3)[:_BAR], ""
        else:
            bar, figure = full * int(share * _BAR), f" {share:.0%}"
        line = f"{self._command} {bar.ljust(_BAR, empty)}{figure} {elapsed:.0f}s {harmless(task)}"
        _write(f"\r{line[: (os.get_terminal_size(2).columns or 80) - 1]}\x1b[K")
        self._on_screen = True

    def _erase(self) -> None:
        if self._on_screen:
            _write("\r\x1b[K")
            self._on_screen = False
