"""Signals that ask a run to stop, put off until it has saved what it knows."""

import os
import select
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Self

_STOPPING = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
# After a signal, a reader of the output that takes nothing is given up on within 5 seconds.
_GRACE = 5


class Stopper:
    """Within its block, a signal is only noted. At the block's end, the process dies of it."""

    def __init__(self) -> None:
        self.caught: int | None = None
        self._may_be_stuck = False

    def __enter__(self) -> Self:
        self._restore = restore = ExitStack()
        self._bell, ringer = os.pipe()
        for end in (self._bell, ringer):
            os.set_blocking(end, False)
            restore.callback(os.close, end)
        restore.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(ringer))
        for number in _STOPPING:
            if signal.getsignal(number) != signal.SIG_IGN:  # As under nohup.
                restore.callback(signal.signal, number, signal.signal(number, self._note))
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self.caught and failure is None:
            self._die()
        signal.setitimer(signal.ITIMER_REAL, 0)
        self._restore.close()

    def wait_for(self, descriptor: int, seconds: float | None) -> bool:
        """Whether there is something to read, before a signal comes or the time is up."""
        if self.caught:
            return False
        ready, _, _ = select.select([descriptor, self._bell], [], [], seconds)
        if self._bell in ready:
            with suppress(BlockingIOError):
                os.read(self._bell, 256)
        return descriptor in ready and not self.caught

    @contextmanager
    def unless_stuck(self) -> Iterator[None]:
        """A block that waits for another process, and must not outlast a signal for long."""
        self._may_be_stuck = True
        try:
            yield
        finally:
            self._may_be_stuck = False

    def _note(self, number: int, _: object) -> None:
        if not self.caught:
            self.caught = number
            signal.signal(signal.SIGALRM, lambda *_: self._die() if self._may_be_stuck else None)
            signal.setitimer(signal.ITIMER_REAL, _GRACE, _GRACE)

    def _die(self) -> None:
        assert self.caught
        signal.signal(self.caught, signal.SIG_DFL)
        signal.raise_signal(self.caught)
        os._exit(128 + self.caught)  # The first process of a container cannot die of a signal.
