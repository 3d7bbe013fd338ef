"""What a watcher says about rows that it does not judge, and about series that are learning."""

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.errors import quoted
from surprise_cli.kernels import arrivals
from surprise_cli.stages.watching.models import Learners
from surprise_cli.stages.watching.roster import Admitted, Roster
from surprise_cli.tables.stream import Complaints

_FAULTS = {
    arrivals.REPEATED: ("repeated times", "the time {time} is repeated, so the row is skipped."),
    arrivals.LATE: (
        "rows out of order",
        "the time {time} is earlier than one before it, so the row is skipped.",
    ),
    arrivals.STUCK: (
        "rows behind the last time",
        "rows such as the one at {time} keep being skipped, since a later time came before them. "
        "If the input runs newest first, reverse it. If some rows had wrong times in the future, "
        "remove them. Then run it again, with a new --state if you use one.",
    ),
    arrivals.AFTER_FALSE_LEAP: (
        "times far ahead",
        "the row before the one at {time} had a time far ahead of the others, and was skipped.",
    ),
    arrivals.RESTARTED: (
        "wrong first times",
        "the time {time} is far earlier than the one before it, so the series starts again here.",
    ),
    arrivals.UNWATCHED: (
        "rows that are not watched",
        "it is not watched yet, since the limit of {limit} is reached and no "
        "series has gone silent. Split the series among several runs.",
    ),
}
# Up to 5 series are named when they start and finish learning. The others are only counted.
_MOST_NAMED = 5


class Remarks:
    def __init__(
        self, roster: Roster, monitors: Learners, has_names: bool, complaints: Complaints
    ) -> None:
        self._roster, self._monitors = roster, monitors
        self._has_names, self._complaints = has_names, complaints
        self._learners: dict[int, str] = {}
        self._named = 0
        self._rows = self._skipped = 0
        """The rows of the current input, and those among them that were seen before."""

    def on_rows(self, admitted: Admitted, times: pa.Array | None) -> None:
        """One complaint for each kind of fault among these rows."""
        counts = np.bincount(admitted.fates, minlength=max(_FAULTS) + 1)
        self._rows += len(admitted.fates)
        self._skipped += int(counts[arrivals.REPLAYED])
        for fate, (kind, message) in _FAULTS.items():
            if counts[fate]:
                at = int((admitted.fates == fate).argmax())
                time = "" if times is None else times[at].as_py()
                text = message.format(time=quoted(time), limit=self._roster.limit)
                if fate == arrivals.REPEATED and not self._has_names:
                    text += " If the rows are of several series, name their column with --by."
                if fate == arrivals.REPEATED:
                    text += " To merge such rows of a file, use surprise resample."
                self._complaints.add(
                    kind, self._about(admitted.slots[at]) + text, int(counts[fate])
                )

    def on_start(self, place: int) -> None:
        """A model begins its work in this run."""
        self._learners.pop(place, None)
        if self._named < _MOST_NAMED and self._monitors.is_learning(np.array([place]))[0]:
            self._named += 1
            self._learners[place] = subject = self._about(self._roster.owners[place])
            report.note(f"{subject}it is still learning, and raises no alarm yet.")

    def on_progress(self) -> None:
        for place in list(self._learners):
            if not self._monitors.is_learning(np.array([place]))[0]:
                report.note(f"{self._learners.pop(place)}it has finished learning.")

    def on_end_of_input(self, may_be_old: bool) -> None:
        """An input without a new row is suspect, unless it `may_be_old`, as with a state."""
        if self._rows == self._skipped > 0 and not may_be_old:
            report.warn(
                "all its rows are skipped, since none is later than the files before it. watch "
                "reads all its files as one stream, so give them oldest first. For another "
                "series, run watch again."
            )
        elif self._skipped:
            report.note(f"rows that were seen before: {self._skipped:,} of {self._rows:,}.")
        self._rows = self._skipped = 0

    def on_end(self) -> None:
        if self._has_names:
            watched = len(self._roster.owners)
            learning = int(self._monitors.is_learning(np.arange(watched)).sum())
            report.note(f"series that are watched: {watched:,}; still learning: {learning:,}.")

    def _about(self, slot: int) -> str:
        return f"series {quoted(self._roster.names[slot])}: " if self._has_names else ""
