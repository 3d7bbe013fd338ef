"""`discretize --tune`: from the options and the reference to a setting, and a note about it."""

import pyarrow as pa

from surprise_cli import effort
from surprise_cli.algorithms.tuning.grid import grid
from surprise_cli.algorithms.tuning.search import Choice, choose
from surprise_cli.algorithms.tuning.trials import Trials
from surprise_cli.algorithms.windows import longest_stretch
from surprise_cli.algorithms.words import Setting
from surprise_cli.arrays import FloatArray
from surprise_cli.stages.frame import check
from surprise_cli.tables.kinds import Kind
from surprise_cli.tables.kinds.samples import Samples, samples_of
from surprise_cli.tables.reference import Reference

_SECONDS_A_SAMPLE = 1e-5


def reference_values(reference: Reference, series: pa.Table) -> FloatArray:
    """The samples of the series' namesake, or else of all the reference's series."""
    return reference.prepared(series, _values)


def _values(parts: list[pa.Table]) -> FloatArray:
    for part in parts:
        check(part, Kind.SERIES)
    return samples_of(*parts).values


def tuned(
    samples: Samples,
    defaults: list[Setting],
    given: dict[str, int | None],
    flat: float,
    reduce: str,
    reference: FloatArray | None,
) -> tuple[Setting, str]:
    """The best setting that keeps what is `given`. `defaults` has one for each allowed method."""
    values = samples.values
    effort.announce(
        len(values) * _SECONDS_A_SAMPLE,
        "--tune",
        "Tune on a part of the series, and reuse those settings with --like.",
    )
    settings = grid(
        {setting.method: setting.window for setting in defaults},
        samples=len(values),
        longest=longest_stretch(values),
        has_reference=reference is not None,
        **given,
    )
    choice = choose(Trials(values, flat, reduce), settings, reference)
    setting = defaults[0] if choice.suspect is None else choice.setting
    return setting, f"tuned to {_as_options(setting)}; {_reason(choice, samples)}."


def _as_options(setting: Setting) -> str:
    paa = f" -p {setting.paa}" if setting.paa else ""
    return f"--method {setting.method} -w {setting.window}{paa} -a {setting.alphabet}"


def _reason(choice: Choice, samples: Samples) -> str:
    if choice.suspect is None:
        return "no place stands out, so these are the defaults"
    row = choice.suspect - int((samples.inserted < choice.suspect).sum())
    if not choice.agreeing:
        return f"row {row} looks the oddest, but no setting puts the top finding there"
    methods = " and ".join(choice.agreeing)
    return f"row {row} looks the oddest, and the top finding of {methods} is at an odd place"
