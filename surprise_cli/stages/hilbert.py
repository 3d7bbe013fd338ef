"""`hilbert`: from a track to a series."""

import numpy as np
import pyarrow as pa

from surprise_cli import limits
from surprise_cli.algorithms.hilbert import along_curve, cells, unwrapped
from surprise_cli.errors import DataError
from surprise_cli.stages.frame import stage
from surprise_cli.stages.inputs import TRACK, takes
from surprise_cli.stages.settings import check_whole
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind, results
from surprise_cli.tables.kinds.series import riders


@takes(TRACK)
@stage(Kind.TRACK)
def hilbert(track: pa.Table, /, *, order: int = 8) -> pa.Table:
    """Number each position by its cell on a Hilbert curve over the track's bounding box."""
    check_whole("--order", order, 1, limits.HILBERT_ORDER)
    lat, lon = columns.floats(track["lat"]), columns.floats(track["lon"])
    known = np.isfinite(lat) & np.isfinite(lon)
    if not known.any():
        raise DataError("none of its rows has both a latitude and a longitude.")
    value = np.full(len(track), np.nan)
    # From the north-west corner, as in the paper's own series.
    value[known] = along_curve(
        cells(unwrapped(lon[known]), order), cells(-lat[known], order), order
    )
    series = results.table(**riders(track) | {"value": value})
    has_breaks = "break" in track.column_names
    return series.append_column("break", track["break"]) if has_breaks else series
