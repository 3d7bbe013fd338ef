"""The time by which each row of one log is judged in an uncut run, in plain Python."""

import math
from itertools import pairwise


def clocks(times):
    """`times` are NaN where a row has none."""
    trusted, steps, doubtful, behind, clock, timed, found = [], [], None, 0, -math.inf, [], []

    def trust(time):
        trusted.append(time)
        steps.extend(later - earlier for earlier, later in pairwise(trusted[-2:]))

    for time in times:
        if not math.isnan(time):
            starts = not timed or (len(timed) == 1 and time < timed[0] - 3600)
            timed.append(time)
            if doubtful is not None and time >= doubtful - 60:
                trust(doubtful)
            doubtful, last = None, trusted[-1] if trusted else -math.inf
            behind = behind + 1 if time < last - 60 else 0
            if behind > 20:
                trusted[:], behind, clock = [time], 0, time
            elif behind:
                clock = last
            elif time > last + 60:
                doubtful, clock = time, max(clock, last)
                if starts or time - clock <= max(600, 100 * max(steps[-8:], default=0)):
                    clock = time
            else:
                clock = time
                if time > last:
                    trust(time)
        found.append(clock)
    return found
