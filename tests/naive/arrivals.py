"""Which rows of one uncut run are new, and which series have a model, in plain Python."""

import math
from dataclasses import dataclass, field

from surprise_cli.kernels import arrivals


@dataclass
class Series:
    rows: int = 0
    times: list = field(default_factory=list)
    steps: list = field(default_factory=list)
    leap: float | None = None
    had_a_wrong_time: bool = False
    late_rows: int = 0
    heard: list = field(default_factory=list)

    def is_undone_by(self, time):
        if self.had_a_wrong_time or self.leap or self.late_rows or len(self.times) not in (1, 2):
            return False
        back = self.times[-1] - time
        return back > 3600 and (len(self.times) == 1 or 0 < 100 * (time - self.times[0]) < back)

    def fate(self, time):
        last, fate = self.times[-1] if self.times else -math.inf, arrivals.JUDGED
        if self.is_undone_by(time):
            self.had_a_wrong_time, self.steps, fate = True, [], arrivals.RESTARTED
        elif time in (last, self.leap):
            return arrivals.REPEATED
        elif time < last:
            self.late_rows += 1
            return arrivals.STUCK if self.late_rows > 20 else arrivals.LATE
        elif self.leap is not None and time > self.leap:
            self.steps += [self.leap - last, time - self.leap]
        else:
            if self.leap is not None:
                self.had_a_wrong_time, fate = True, arrivals.AFTER_FALSE_LEAP
            if self.steps and time - last > max(3600, 100 * sorted(self.steps[-8:])[-2:][0]):
                self.leap = time
                return arrivals.LEAP
            self.steps += [time - last] if self.times else []
        self.times.append(time)
        self.leap, self.late_rows = None, 0
        return fate

    def deadline(self, places):
        pauses = [
            later - earlier for earlier, later in zip(self.heard, self.heard[1:], strict=False)
        ]
        return self.heard[-1] + max(10 * places, 3 * max(pauses, default=0))


def admit(rows, places):
    """The fate and the position of each of these pairs of a name and a time."""
    known, owners, heard, results = {}, [], 0, []
    for name, time in rows:
        series = known.setdefault(name, Series())
        fate = series.fate(time)
        if fate < arrivals.LEAP and name not in owners:
            deadlines = [known[owner].deadline(places) for owner in owners]
            fate = arrivals.FIRST
            if len(owners) < places:
                owners.append(name)
            elif heard > min(deadlines):
                owners[deadlines.index(min(deadlines))] = name
            else:
                fate = arrivals.UNWATCHED
        if fate <= arrivals.UNWATCHED:
            heard += 1
            series.heard.append(heard)
        results.append((fate, series.rows))
        series.rows += 1
    return results


def look_back(places, rows, texts, asked, back):
    """The row and text of the sample that came `back` samples before each one `asked`."""
    found = []
    for at, steps in zip(asked, back, strict=True):
        own = [other for other in range(at + 1) if places[other] == places[at]]
        start = own[max(0, len(own) - 1 - steps)]
        found.append((rows[start], texts[start]))
    return found
