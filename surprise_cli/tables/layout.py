"""What a user can say about a file that does not explain itself."""

import sys
from dataclasses import dataclass
from typing import Literal

from surprise_cli.choices import DateOrder, DecimalMark, Fill, Unit
from surprise_cli.errors import require


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Whatever is left unset is told from the content. Columns go by name, or by number from 1."""

    columns: tuple[str, ...] = ()
    """The columns of values or symbols. Each is a series, unless they are read `jointly`."""
    jointly: bool = False
    """Whether several columns of values are one wide series. Without `columns`, all are."""
    time: str | None = None
    by: str | None = None
    """The column that names each row's series."""
    lat: str | None = None
    lon: str | None = None
    tokens: Unit | None = None
    """Read plain text, cut into these."""
    or_tokens: bool = False
    """Whether symbols will do in the place of a series, where a table has no values."""
    or_track: bool = False
    """Whether a table of `lat` and `lon` is read as a track, where no columns are picked."""
    readings: Literal["measured", "counted"] | None = None
    """Read rows at any times, with values or without, for `resample`. Text can be counted."""
    delimiter: str | None = None
    """One character; a space stands for any run of blanks."""
    decimal: DecimalMark | None = None
    base_units: bool = False
    """Whether `5 ms` is 0.005, as in any other file, and not in its column's commonest unit."""
    header: bool | None = None
    encoding: str | None = None
    dates: DateOrder | None = None
    sheet: str | None = None
    fill: Fill | None = None
    fill_limit: int = 10
    """The longest gap that `fill` bridges, in samples."""
    max_gap: float | None = None
    """The longest step in time, in seconds, that a window may span."""
    keeps_name: bool = False
    """Whether the table remembers what the file calls its column of values, for a report."""

    def __post_init__(self) -> None:
        gap = self.max_gap or 0
        require(
            gap >= 0 and (not isinstance(gap, int) or gap <= sys.float_info.max),
            f"--max-gap must be a number of seconds, not {gap}.",
        )
