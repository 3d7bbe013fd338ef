"""What there is to draw of a track, whatever it is drawn with."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa

from surprise_cli.arrays import BoolArray, FloatArray, IntArray
from surprise_cli.escapes import one_line
from surprise_cli.plot import globe
from surprise_cli.plot.findings import Finding

# A view shows at least so many meters each way, so that a track that never moves has a scale.
_LEAST_REACH = 20.0
# Up to so many meters from the center, the projection stretches nothing by more than 1%.
_TRUE_REACH = 1.5e6


@dataclass(frozen=True)
class View:
    """A rectangle of a map, in meters east and north of the map's center."""

    left: float
    bottom: float
    width: float
    height: float

    def shaped(self, aspect: float) -> "View":
        """The smallest view around this one whose width is `aspect` times its height."""
        width, height = max(self.width, self.height * aspect), max(self.height, self.width / aspect)
        left, bottom = (
            self.left - (width - self.width) / 2,
            self.bottom - (height - self.height) / 2,
        )
        return View(left, bottom, width, height)


@dataclass(frozen=True)
class Map:
    """One track. Its findings are stretches of its rows."""

    title: str
    lat: FloatArray
    lon: FloatArray
    """Both are NaN in a gap."""
    center: globe.Position
    time: pa.ChunkedArray | None
    findings: list[Finding]
    breaks: IntArray
    verdict: str
    """Such as "2 alarms" or "no alarm". It is empty where nothing is known of alarms."""

    @cached_property
    def points(self) -> FloatArray:
        """For each row, the meters east and north of the center."""
        return np.column_stack(globe.projected(self.lat, self.lon, self.center))

    @cached_property
    def is_joined(self) -> BoolArray:
        """Which rows a line leads to from the row before."""
        known = ~np.isnan(self.lat)
        joined: BoolArray = known & np.append(False, known[:-1])
        joined[self.breaks] = False
        # The point opposite the center is the map's whole rim, and a short step past it no chord.
        is_far = np.hypot(*self.points.T) > 0.75 * np.pi * globe.RADIUS
        far = np.flatnonzero(is_far[1:] & is_far[:-1])
        joined[far + 1] &= np.hypot(*(self.points[far + 1] - self.points[far]).T) < globe.RADIUS
        return joined

    @property
    def ends(self) -> FloatArray:
        """The first and the last point."""
        return self.points_of(slice(None))[[0, -1]]

    def points_of(self, rows: slice) -> FloatArray:
        """The points of these rows, without those in a gap."""
        return self.points[rows][~np.isnan(self.lat[rows])]

    def middle_of(self, finding: Finding) -> int | None:
        """The row at which to label a finding, unless it lies wholly in a gap."""
        known = np.flatnonzero(~np.isnan(self.lat[finding.rows]))
        return finding.start + int(known[len(known) // 2]) if len(known) else None

    def where(self, finding: Finding) -> str:
        """The position of a finding's middle."""
        row = self.middle_of(finding)
        return "" if row is None else globe.position_text((self.lat[row], self.lon[row]))

    def place(self, row: int) -> str:
        """A row as its time, if it has one."""
        return str(row) if self.time is None else one_line(self.time[row].as_py() or "", 32)

    def around(self, finding: Finding) -> "Map":
        """The same track with one finding, and centered on it. The finding has a middle."""
        center = globe.center_of(self.lat[finding.rows], self.lon[finding.rows])
        return replace(self, center=center, findings=[finding])

    def view(self, rows: slice = slice(None), margin: float = 0.04) -> View:
        """What holds these rows, with a margin on each side that is a share of the longer one."""
        points = self.points_of(rows)
        low, high = points.min(axis=0), points.max(axis=0)
        size = np.maximum(high - low + 2 * margin * (high - low).max(), _LEAST_REACH)
        return View(*((low + high - size) / 2).tolist(), *size.tolist())

    def scale(self, view: View) -> tuple[float, str]:
        """The meters and the text of a scale bar that suits a view."""
        meters, text = globe.scale_bar(view.width / 4)
        is_true = np.hypot(*self.points_of(slice(None)).T).max() <= _TRUE_REACH
        is_true |= max(view.width, view.height) <= _TRUE_REACH
        return meters, text if is_true else f"{text} at the center"

    def path(self, grain: float, rows: slice = slice(None)) -> FloatArray:
        """The points of a line through these rows, with a point of NaN between its pieces.

        Points that add less than `grain` meters to it are left out. A piece may be a single point.
        """
        points, joined = self.points[rows], self.is_joined[rows].copy()
        joined[:1] = False
        cells = np.floor(points / grain)
        is_kept = ~joined | np.append(~joined[1:], True)
        is_kept[1:] |= (cells[1:] != cells[:-1]).any(axis=1)
        is_kept &= ~np.isnan(points[:, 0])
        later_pieces = np.flatnonzero(~joined[is_kept])[1:]
        path: FloatArray = np.insert(points[is_kept], later_pieces, np.nan, axis=0)
        return path
