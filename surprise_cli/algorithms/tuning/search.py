"""The search for a setting under which the symbols show what is odd in a series.

There are no labels, so a second opinion stands in for them. `suspicion` marks the suspect places
from the samples themselves, and a setting is good if the top finding under it lies at one of them.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from surprise_cli import cores, report
from surprise_cli.algorithms.tuning.suspicion import suspicion
from surprise_cli.algorithms.tuning.trials import Trials
from surprise_cli.algorithms.words import Setting
from surprise_cli.arrays import FloatArray

# These constants were chosen on the UCR archive (docs/accuracy.md).
# A finding agrees fully if its place has this share of the highest suspicion.
_ENOUGH = 0.5
# `rra` is the more accurate of the two grammar methods, so its agreement counts double.
_RRA_WEIGHT = 2
# With the default window it is right for most series, even where it does not agree. So that window
# counts as half agreeing at least.
_DEFAULT_TRUST = 0.5
# `rra` costs several times as much as `density`, so at most this many settings get a trial of it.
_RRA_TRIALS = 24
# Together they may take about 3 microseconds a sample. A short series has the time of a long one.
_RRA_WORK, _LONG_SERIES = 3000, 100_000
# Settings are tried this many at a time, on threads. The choice does not depend on the cores.
_AT_ONCE = 2


@dataclass(frozen=True)
class Choice:
    setting: Setting
    suspect: int | None
    """The most suspect sample. If there is none, the setting is the first that was offered."""
    agreeing: tuple[str, ...] = ()
    """The methods whose top finding is at a suspect place under this setting."""


def choose(trials: Trials, settings: Sequence[Setting], reference: FloatArray | None) -> Choice:
    """The best of `settings`, and on a tie the earlier one.

    SAX words are chosen for `density` and `rra`, unless there is a reference. All else is chosen
    for `tarzan`.
    """
    suspect = suspicion(trials.values, reference)
    if not suspect.any():
        return Choice(settings[0], None)
    agreement, place = np.minimum(suspect / _ENOUGH, 1), int(suspect.argmax())
    if reference is None and settings[0].method == "sax":
        setting, scores = _for_grammars(trials, settings, agreement)
    else:
        if reference is None:
            trials, agreement, reference = _split(trials, agreement, place)
        setting, scores = _for_tarzan(trials, settings, agreement, reference)
    return Choice(setting, place, tuple(name for name, score in scores.items() if score == 1))


def _for_grammars(
    trials: Trials, settings: Sequence[Setting], agreement: FloatArray
) -> tuple[Setting, dict[str, float]]:
    report.progress("trying settings", None)
    by_density = _agreements(trials.density, settings, agreement)
    by_rra: dict[Setting, float] = {}
    # The window decides most of what `rra` finds, so one that has failed is tried again last.
    failures: dict[int, float] = defaultdict(float)

    def total(setting: Setting) -> float:
        """Before a trial of `rra`, this is the most that the setting can reach."""
        trust = _DEFAULT_TRUST if setting.window == settings[0].window else 0
        return by_density[setting] + _RRA_WEIGHT * max(by_rra.get(setting, 1), trust)

    def next_to_try() -> list[Setting]:
        untried = [one for one in settings if one not in by_rra]
        untried.sort(key=lambda one: failures[one.window] - by_density[one])
        if not by_rra:
            untried.insert(0, next(one for one in untried if one.window == settings[0].window))
        of_each_window = {one.window: one for one in reversed(untried)}.values()
        return sorted(of_each_window, key=untried.index)[:_AT_ONCE]

    budget = _RRA_WORK * max(len(trials.values), _LONG_SERIES)
    while budget > 0 and len(by_rra) < _RRA_TRIALS:
        if max(settings, key=lambda one: (total(one), one in by_rra)) in by_rra:
            break
        some = next_to_try()
        results = cores.spread(partial(trials.rra, budget=budget // 4), some)
        for setting, (place, work) in zip(some, results, strict=True):
            by_rra[setting] = 0.0 if place is None else float(agreement[place])
            failures[setting.window] += 1 - by_rra[setting]
            budget -= work
    best = max(by_rra, key=total)
    return best, {"density": by_density[best], "rra": by_rra[best]}


def _for_tarzan(
    trials: Trials, settings: Sequence[Setting], agreement: FloatArray, reference: FloatArray
) -> tuple[Setting, dict[str, float]]:
    scores: dict[Setting, float] = {}
    for first in range(0, len(settings), _AT_ONCE):
        report.progress("trying settings", first / len(settings))
        some = settings[first : first + _AT_ONCE]
        scores |= _agreements(lambda one: trials.tarzan(one, reference), some, agreement)
        if max(scores.values()) == 1:
            break
    best = max(scores, key=scores.__getitem__)
    return best, {"tarzan": scores[best]}


def _split(
    trials: Trials, agreement: FloatArray, suspect: int
) -> tuple[Trials, FloatArray, FloatArray]:
    """Take the third of the series that is farthest from the suspect sample for a reference."""
    samples = len(trials.values)
    if suspect > samples // 2:
        normal, rest = slice(samples // 3), slice(samples // 3, None)
    else:
        normal, rest = slice(2 * samples // 3, None), slice(2 * samples // 3)
    return replace(trials, values=trials.values[rest]), agreement[rest], trials.values[normal]


def _agreements(
    trial: Callable[[Setting], int | None], settings: Sequence[Setting], agreement: FloatArray
) -> dict[Setting, float]:
    places = cores.spread(trial, settings)
    return {
        setting: 0.0 if place is None else float(agreement[place])
        for setting, place in zip(settings, places, strict=True)
    }
