"""A wide series as `detect` takes it: the samples of all its columns, on one timeline."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from surprise_cli import report
from surprise_cli.arrays import FloatArray
from surprise_cli.choices import DateOrder
from surprise_cli.errors import DataError, quoted
from surprise_cli.stages.timeline import Timeline
from surprise_cli.tables.kinds import wide
from surprise_cli.tables.kinds.samples import samples_of


@dataclass(frozen=True)
class Machine:
    names: list[str]
    """In alphabetical order, so that the order in the file changes nothing."""
    values: FloatArray
    """A row for each name."""
    frame: Timeline
    """The times and breaks."""

    @staticmethod
    def of(parts: list[pa.Table], dates: DateOrder | None, names: tuple[str, ...]) -> "Machine":
        """The columns `names` of one wide series, or of several with breaks between them."""
        if lacking := sorted(set(names) - set(wide.names_of(parts[0]))):
            raise DataError(f"it lacks the column {quoted(lacking[0])}. Pick columns with -c.")
        firsts = [wide.one_column(part, names[0]) for part in parts]
        values = np.hstack([wide.matrix(part, list(names)) for part in parts])
        spaced = np.insert(values, samples_of(*firsts).breaks, np.nan, axis=1)
        return Machine(list(names), spaced, Timeline.of(firsts, dates))

    @property
    def line(self) -> Timeline:
        """A timeline that has a value wherever any column has one."""
        return replace(self.frame, values=np.fmax.reduce(self.values))

    def behind(self, earlier: "Machine") -> "Machine":
        gap = np.full((len(self.names), 1), np.nan)
        values = np.hstack([earlier.values, gap, self.values])
        return Machine(self.names, values, self.frame.behind(earlier.frame))

    def increases(self) -> "Machine":
        """With the increases of the columns that are counters. If none looks it, all are."""
        counters, values = self.counters() or self.names, self.values.copy()
        for at in map(self.names.index, counters):
            values[at] = replace(self.frame, values=values[at]).increases().values
        report.note(f"the counters are {', '.join(map(quoted, counters))}.")
        return replace(self, values=values)

    def counters(self) -> list[str]:
        lines = (replace(self.frame, values=own) for own in self.values)
        return [
            name for name, line in zip(self.names, lines, strict=True) if line.looks_like_a_counter
        ]
