"""`discords`: the windows that are farthest from their nearest match."""

import pyarrow as pa

from surprise_cli import limits, report
from surprise_cli.algorithms.discords import Matching, rank, whole_windows
from surprise_cli.algorithms.windows import DEFAULT_FLAT, slide
from surprise_cli.stages.frame import stage
from surprise_cli.stages.settings import Window, check_range, choose_window, how_many, require_room
from surprise_cli.tables import results
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.reference import Reference
from surprise_cli.tables.samples import Samples, samples_of


@stage(Kind.SERIES)
def discords(
    series: pa.Table,
    /,
    *,
    window: Window = "auto",
    reference: pa.Table | Reference | None = None,
    kth: int = 1,
    flat: float = DEFAULT_FLAT,
    raw: bool = False,
    stats: bool = False,
    top: int | None = None,
    threshold: float | None = None,
) -> pa.Table:
    """Find the exact discords of one length, by their `kth` nearest match."""
    check_range("--kth", kth, 1, limits.KTH)
    check_range("--flat", flat, 0)
    samples = samples_of(series)
    values = samples.values
    window = choose_window(window, values, least=1 if raw else 2)
    if reference is None:
        normal, floor = None, slide(values, window, flat).floor
        if len(values) < (kth + 1) * window:
            report.warn(
                f"{len(values):,} samples leave no window of {window:,} a match. Lower --window."
            )
    else:
        normal, floor = Reference.of(reference).prepared(series, _normal, window, flat)
    matching = Matching(window, floor, raw, normal.values if normal else None, kth)
    found = rank(
        values, whole_windows(values, window), matching, how_many(top, threshold), threshold
    )
    if stats:
        report.figure(str(found.cost))
    return results.findings(
        series,
        samples.rows(found.spans),
        found.distance,
        distance=found.distance,
        neighbor=(normal or samples).row(found.neighbor),
    )


def _normal(parts: list[pa.Table], window: int, flat: float) -> tuple[Samples, float]:
    """The reference's samples, and the deviation up to which it finds a window flat."""
    normal = samples_of(*parts)
    require_room(normal.values, window)
    return normal, slide(normal.values, window, flat).floor
