"""Between all that a watcher knows and its state file."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from surprise_cli import limits
from surprise_cli.arrays import IntArray
from surprise_cli.stages.watching.judges import AnyJudge, judge_of
from surprise_cli.stages.watching.settings import Settings
from surprise_cli.tables import state
from surprise_cli.tables.output.targets import Target
from surprise_cli.tables.stream import Complaints, Form

_GROUP_BYTES = 8 << 20
_GROUP_NAMES = 10_000


def save(target: Target, settings: Settings, judge: AnyJudge | None, held: list[str]) -> None:
    """Before the input's columns are known there is no `judge`, and only the lines `held`."""
    header: dict[str, Any] = {"options": settings.binding(), "held": held, "form": None}
    if judge is None:
        state.write(target, header, {}, [])
        return
    header |= {"form": judge.form.as_dict(), "first_time": judge.first_time}
    state.write(target, header, _like(judge), _groups(judge))


def options_in(source: Target) -> dict[str, Any]:
    """The options that a state is bound to, by their names on the command line."""
    with state.opened(source) as saved:
        return dict(saved.header["options"])


def load(
    source: Target, settings: Settings, complaints: Complaints
) -> tuple[AnyJudge | None, list[str]]:
    """The inverse of `save`."""
    with state.opened(source) as saved:
        header = saved.header
        settings.check_against(header["options"], os.fspath(source))
        if header["form"] is None:
            return None, header["held"]
        judge = judge_of(settings, Form.from_dict(header["form"]), complaints)
        judge.first_time = header["first_time"]
        for group in saved.groups(_like(judge)):
            _restore(judge, group)
        return judge, header["held"]


def _like(judge: AnyJudge) -> state.Arrays:
    records = {name: judge.roster.records[name][:0] for name in judge.roster.saved}
    return {**records, **judge.models.arrays(slice(0)), **judge.other_columns()}


def _groups(judge: AnyJudge) -> Iterator[state.Group]:
    """The series that have models, in the order of their places, the others, and any texts."""
    roster, models = judge.roster, judge.models

    def group(slots: IntArray, more: state.Arrays) -> state.Group:
        records = roster.records[slots]
        names = [roster.names[slot] for slot in slots.tolist()]
        return state.Group(names, {**{name: records[name] for name in roster.saved}, **more})

    size = sum(array.nbytes for array in models.arrays(slice(1)).values())
    step, count = max(1, _GROUP_BYTES // size), len(roster.owners)
    for start in range(0, count, step):
        places = slice(start, min(start + step, count))
        yield group(roster.owners[places], models.arrays(places))
    others = np.flatnonzero(roster.records["place"][: len(roster.names)] < 0)
    for start in range(0, len(others), _GROUP_NAMES):
        yield group(others[start : start + _GROUP_NAMES], {})
    yield from judge.other_groups()


def _restore(judge: AnyJudge, group: state.Group) -> None:
    if "rows" not in group.arrays:
        judge.restore_other(group)
        return
    first, have_models = len(judge.roster.owners), len(group.arrays) > len(judge.roster.saved)
    if len(judge.roster.names) + len(group.names) > limits.REMEMBERED:
        raise state.damaged()
    judge.roster.restore(group.names, dict(group.arrays), have_models)
    if have_models:
        end = len(judge.roster.owners)
        judge.models.monitors.make_room(end)
        for name, array in judge.models.arrays(slice(first, end)).items():
            array[...] = group.arrays[name]
