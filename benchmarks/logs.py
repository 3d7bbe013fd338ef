"""Made-up logs whose incidents are known, as symbols and times, each kind from any seed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.metrics import DAY, MONDAY, Random, visits

REQUEST = ["accept", "check the user", "query", "render", "reply"]


@dataclass(frozen=True)
class Log:
    symbols: list[str]
    seconds: np.ndarray | None
    incident: tuple[int, int] | None = None

    def untimed(self) -> "Log":
        return replace(self, seconds=None)

    def spliced(self, start: int, end: int, symbols: list[str]) -> "Log":
        """With these in the place of some rows, at the time of the first."""
        seconds = self.seconds
        if seconds is not None:
            seconds = np.r_[seconds[:start], np.full(len(symbols), seconds[start]), seconds[end:]]
        lines = self.symbols[:start] + symbols + self.symbols[end:]
        return Log(lines, seconds, (start, start + max(1, len(symbols))))


def _arrivals(random: Random, count: int, day: int, follows_the_day: bool) -> np.ndarray:
    grid = MONDAY + day * DAY + np.arange(0.0, DAY + 1, 60)
    total = np.cumsum(visits(grid) if follows_the_day else np.ones(len(grid)))
    return np.interp(np.sort(random.uniform(total[0], total[-1], count)), total, grid)


def _in_order(symbols: list[str], seconds: np.ndarray) -> Log:
    order = np.argsort(seconds, kind="stable")
    return Log([symbols[at] for at in order], np.floor(seconds[order]))


def messages(random: Random, day: int, kinds: int = 20, power: float = 1) -> Log:
    """Messages in no order, the first of which are the most common."""
    shares = np.arange(1.0, kinds + 1) ** -power
    codes = random.choice(kinds, 5000, p=shares / shares.sum())
    return _in_order([f"message {code}" for code in codes], _arrivals(random, 5000, day, False))


def service(random: Random, day: int, lasts: float = 0.001) -> Log:
    """Requests that follow the day and overlap if they last long, and a heartbeat."""
    symbols, seconds = [], []
    for begun in _arrivals(random, 1200, day, True):
        steps = REQUEST.copy()
        if random.random() < 0.3:
            steps[2] = "use the cache"
        steps[3:3] = (
            ["query failed, retrying", "query"] * (steps[2] == "query") * (random.random() < 0.03)
        )
        symbols += steps
        seconds += (begun + np.sort(random.uniform(0, lasts, len(steps)))).tolist()
    beats = MONDAY + day * DAY + 300 * np.arange(288)
    return _in_order(symbols + ["heartbeat"] * 288, np.append(seconds, beats))


def nightly_job(random: Random, day: int) -> Log:
    log = service(random, day)
    at = log.symbols.index("heartbeat", 100)
    return replace(log.spliced(at, at, ["rotate a file"] * 30), incident=None)


def _row(random: Random, log: Log) -> int:
    return int(random.integers(len(log.symbols) // 3, len(log.symbols) * 4 // 5))


def _step(random: Random, log: Log, step: str) -> int:
    return log.symbols.index(step, _row(random, log))


def new_message(random: Random, log: Log) -> Log:
    return log.spliced(at := _row(random, log), at, ["the disk is nearly full"])


def new_error(random: Random, log: Log) -> Log:
    return log.spliced(at := _row(random, log), at, ["cannot reach the database"])


def burst(random: Random, log: Log) -> Log:
    """Sixty more of one of the rarer symbols, between the next thirty rows."""
    names, counts = np.unique(log.symbols, return_counts=True)
    rare, at = str(names[np.abs(counts - 50).argmin()]), _row(random, log)
    lines = [one for row in log.symbols[at : at + 30] for one in (rare, rare, row)]
    if log.seconds is None:
        return log.spliced(at, at + 30, lines)
    seconds = np.r_[
        log.seconds[:at], np.repeat(log.seconds[at : at + 30], 3), log.seconds[at + 30 :]
    ]
    return replace(log.spliced(at, at + 30, lines), seconds=seconds)


def symbol_stops(random: Random, log: Log) -> Log:
    """For 600 rows."""
    symbol, at = "heartbeat" if "heartbeat" in log.symbols else "message 2", _row(random, log)
    rows = np.arange(len(log.symbols))
    kept = rows[(rows < at) | (rows >= at + 600) | (np.array(log.symbols) != symbol)]
    seconds = None if log.seconds is None else log.seconds[kept]
    return Log([log.symbols[row] for row in kept], seconds, (at, at + 600))


def all_stop(random: Random, log: Log) -> Log:
    return log.spliced(at := _row(random, log), at + 400, [])


def flood(random: Random, log: Log) -> Log:
    """Four hundred ordinary rows within a second."""
    at = _step(random, log, "accept" if "accept" in log.symbols else "message 0")
    end = log.symbols.index(log.symbols[at], at + 400)
    return log.spliced(at, at, log.symbols[at:end])


def missing_step(random: Random, log: Log) -> Log:
    return log.spliced(at := _step(random, log, "check the user"), at + 1, [])


def swapped_steps(random: Random, log: Log) -> Log:
    at = _step(random, log, "render")
    return log.spliced(at, at + 2, log.symbols[at : at + 2][::-1])


Ordinary = Callable[[Random, int], Log]
ORDINARY: dict[str, Ordinary] = {
    "20 messages": messages,
    "20 messages, no times": lambda random, day: messages(random, day).untimed(),
    "a long tail of messages": lambda random, day: messages(random, day, 2000, 2),
    "service": service,
    "service, no times": lambda random, day: service(random, day).untimed(),
    "busy service": lambda random, day: service(random, day, lasts=60),
    "service with a nightly job": nightly_job,
}
_TIMED = ["20 messages", "service", "busy service"]
_STEADY = [*_TIMED, "20 messages, no times", "service, no times"]
FAULTS = {
    "a new message": (new_message, _STEADY),
    "a new error": (new_error, [*_STEADY, "a long tail of messages"]),
    "a burst of one message": (burst, [*_STEADY, "a long tail of messages"]),
    "one message stops": (symbol_stops, [*_TIMED, "20 messages, no times"]),
    "all stop": (all_stop, _TIMED),
    "a flood of all": (flood, _TIMED),
    "a missing step": (missing_step, ["service", "service, no times"]),
    "two steps swapped": (swapped_steps, ["service", "service, no times"]),
}
"""Each with the kinds of log in which it can be told."""
