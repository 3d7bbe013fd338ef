"""`discords`: the windows that are farthest from their nearest match."""

import numpy as np
import pyarrow as pa

from surprise_cli import limits, report
from surprise_cli.algorithms.discords import Matching, rank, whole_windows, with_room_for_matches
from surprise_cli.algorithms.joint_discords import JointMatching, rank_jointly, responsible
from surprise_cli.algorithms.period import dominant_period
from surprise_cli.algorithms.windows import DEFAULT_FLAT, slide
from surprise_cli.arrays import FloatArray
from surprise_cli.errors import DataError, quoted, within
from surprise_cli.stages.frame import stage
from surprise_cli.stages.inputs import WIDE_SERIES, takes
from surprise_cli.stages.settings import (
    Window,
    check_range,
    check_whole,
    choose_window,
    how_many,
    require_room,
)
from surprise_cli.tables import columns
from surprise_cli.tables.kinds import Kind, is_wide, results, wide
from surprise_cli.tables.kinds.samples import Samples, samples_of
from surprise_cli.tables.objects.data import Data
from surprise_cli.tables.reference import Reference


@takes(WIDE_SERIES)
@stage(Kind.SERIES, takes_wide=True)
def discords(
    series: pa.Table,
    /,
    *,
    window: Window = "auto",
    reference: Data | Reference | None = None,
    kth: int = 1,
    flat: float = DEFAULT_FLAT,
    raw: bool = False,
    stats: bool = False,
    top: int | None = None,
    threshold: float | None = None,
) -> pa.Table:
    """Find the exact discords of one length, by their `kth` nearest match.

    In a wide series, the distance is the mean of the columns' distances.
    """
    check_whole("--kth", kth, 1, limits.KTH)
    check_range("--flat", flat, 0)
    if is_wide(series.column_names):
        return _jointly(series, window, reference, kth, flat, raw, stats, top, threshold)
    samples = samples_of(series)
    values = samples.values
    window = choose_window(window, values, least=1 if raw else 2)
    if reference is None:
        normal, floor = None, slide(values, window, flat).floor
        _warn_if_unmatched(len(values), window, kth)
    else:
        normal, floor = Reference.of(reference).prepared(series, _normal, window, flat)
    matching = Matching(window, floor, raw, normal.values if normal else None, kth)
    windows = with_room_for_matches(whole_windows(values, window), len(values), matching)
    found = rank(values, windows, matching, how_many(top, threshold), threshold)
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
    if is_wide(parts[0].column_names):
        raise DataError(
            "it has several columns of values, but the series has one. Pick it with -c."
        )
    normal = samples_of(*parts)
    require_room(normal.values, window)
    return normal, slide(normal.values, window, flat).floor


def _warn_if_unmatched(samples: int, window: int, kth: int) -> None:
    if samples < (kth + 1) * window:
        report.warn(
            f"{samples:,} samples are too few for a window of {window:,} to have a match "
            "elsewhere in the series. Lower --window."
        )


def _jointly(
    series: pa.Table,
    window: Window,
    reference: pa.Table | Reference | None,
    kth: int,
    flat: float,
    raw: bool,
    stats: bool,
    top: int | None,
    threshold: float | None,
) -> pa.Table:
    """The discords of a wide series."""
    top = how_many(top, threshold)
    # Sorted, so that the order of the columns decides neither a rounding nor a tie.
    every = tuple(sorted(wide.names_of(series)))
    own = _samples_by_name([series], every)
    normal = own
    if reference is not None:
        normal = Reference.of(reference).prepared(series, _samples_by_name, every)
    names = _informative(own, normal, raw)
    values = _with_shared_gaps(own, names)
    pacer = _of_median_period(values) if window == "auto" else values[0]
    window = choose_window(window, pacer, least=1 if raw else 2)
    if reference is None:
        others = values
        _warn_if_unmatched(values.shape[1], window, kth)
    else:
        others = _with_shared_gaps(normal, names)
        with within(f"the reference {Reference.of(reference).source}".strip()):
            require_room(others[0], window)
    floors = np.array([slide(column, window, flat).floor for column in others])
    matching = JointMatching(window, floors, raw, None if reference is None else others, kth)
    found = rank_jointly(values, matching, top, threshold)
    if stats:
        report.figure(str(found.cost))
    blamed = [wide.SEPARATOR.join(names[at] for at in responsible(row)) for row in found.by_column]
    return results.findings(
        series,
        own[names[0]].rows(found.spans),
        found.distance,
        distance=found.distance,
        neighbor=normal[names[0]].row(found.neighbor),
        columns=columns.texts(blamed),
    )


def _samples_by_name(parts: list[pa.Table], names: tuple[str, ...]) -> dict[str, Samples]:
    """The samples of these columns, from one wide series or from several in a row."""
    held = set(wide.names_of(parts[0]))
    if not held:
        raise DataError(
            f"it has one column of values, but the series has {len(names):,}. "
            "Give a reference with the same columns."
        )
    if missing := [name for name in names if name not in held]:
        raise DataError(
            f"it has no column of values named {quoted(missing[0])}. "
            "Pick the columns that both have with -c."
        )
    return {name: samples_of(*(wide.one_column(part, name) for part in parts)) for name in names}


def _informative(own: dict[str, Samples], normal: dict[str, Samples], raw: bool) -> list[str]:
    """The columns in which windows can differ. A constant one would only dilute the mean."""
    filled, varying = [], []
    for name in own:
        sides = [side[name].values[np.isfinite(side[name].values)] for side in (own, normal)]
        if not all(map(len, sides)):
            where = " in the reference" if len(sides[0]) else ""
            report.warn(f"left out the column {quoted(name)}, which is empty{where}.")
            continue
        filled.append(name)
        if any(map(np.ptp, sides)) or (raw and sides[0][0] != sides[1][0]):
            varying.append(name)
    if not filled:
        raise DataError("none of its columns has values to compare.")
    if constant := [quoted(name) for name in filled if name not in varying]:
        report.note(f"left out, since it is constant: {', '.join(constant)}.")
    return varying or filled[:1]


def _with_shared_gaps(samples: dict[str, Samples], names: list[str]) -> FloatArray:
    """A row of values for each name, with a gap in all wherever one has a gap."""
    values = np.array([samples[name].values for name in names])
    values[:, np.isnan(values).any(axis=0)] = np.nan
    return values


def _of_median_period(values: FloatArray) -> FloatArray:
    """The column whose dominant period is the median of those there are; any if there is none."""
    periods = sorted(
        (period, at) for at, column in enumerate(values) if (period := dominant_period(column))
    )
    chosen: FloatArray = values[periods[len(periods) // 2][1] if periods else 0]
    return chosen
