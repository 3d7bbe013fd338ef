"""A run of `watch`: alarms are written first, and only then a state that knows of them."""

import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

import click

from surprise_cli import report
from surprise_cli.errors import DataError, require
from surprise_cli.shell.request import Request
from surprise_cli.shell.running import FOUND
from surprise_cli.shell.watching.inlet import Inlet
from surprise_cli.shell.watching.outlet import Outlet
from surprise_cli.shell.watching.signals import Stopper
from surprise_cli.stages.watching.session import Session
from surprise_cli.stages.watching.settings import Settings
from surprise_cli.tables import state as state_file
from surprise_cli.tables.content import sources

Item = TypeVar("Item")

SAVE_EVERY = 30.0
"""Seconds between saves in a long run, unless they would take over a twentieth of the time."""
_WORK_PER_SAVE = 19


def watch(job: Request, state: str | None, **options: Any) -> None:
    settings = Settings(layout=job.layout, dates=job.layout.dates, **options)
    require(
        not (settings.scores and job.fail_if_found),
        "--fail-if-found needs alarms. Leave out --scores.",
    )
    _require_different_files(job, state)
    outlet = Outlet(job, appends=state is not None)
    with ExitStack() as stack:
        if state is not None:
            stack.enter_context(state_file.locked(state))
        session = Session(settings, state if state and Path(state).exists() else None)
        stack.enter_context(closing(outlet)).open()
        with Stopper() as stopper:
            _Run(job, session, state, outlet, stopper).to_the_end()
    if outlet.rows and job.fail_if_found:
        raise click.exceptions.Exit(FOUND)


def _require_different_files(job: Request, state: str | None) -> None:
    require(state not in ("-", ""), "--state needs the name of a file.")
    written = [os.path.realpath(name) for name in (job.output, state) if name and name != "-"]
    read = {os.path.realpath(name) for name in job.files if Path(name).is_file()}
    require(
        len(set(written)) == len(written) and not read.intersection(written),
        "the input, -o and --state have to be different files.",
    )


def _about(file: str, items: Iterator[Item]) -> Iterator[Item]:
    """Name the file in what is said while an item is made, but not while it is used."""
    while True:
        with report.about(sources.name_of(file)):
            made = list(islice(items, 1))
        if not made:
            return
        yield made[0]


class _Run:
    def __init__(
        self, job: Request, session: Session, state: str | None, outlet: Outlet, stopper: Stopper
    ) -> None:
        self._job, self._session, self._state = job, session, state
        self._outlet, self._stopper = outlet, stopper
        self._due = time.monotonic() + SAVE_EVERY
        self._is_settled = True
        """Whether every row that the session knows of has had its alarm written."""

    def to_the_end(self) -> None:
        try:
            self._begin_the_output()
            inlet = Inlet(self._job, self._session, self._state is not None, self._wait)
            for file in self._job.files:
                if not self._stopper.caught:
                    self._follow(inlet, file)
        except DataError:
            if self._is_settled:
                self._save()
            raise
        self._save()
        self._session.sum_up()
        if self._session.form is None and self._state is None and not self._stopper.caught:
            complaint = "it has no rows." if self._session.held else "it is empty."
            raise DataError(complaint, sources.name_of(self._job.files[-1]))

    def _follow(self, inlet: Inlet, file: str) -> None:
        for rows in _about(file, inlet.batches(file)):
            self._is_settled = False
            self._begin_the_output()
            for table in () if rows is None else _about(file, self._session.take(rows)):
                with self._stopper.unless_stuck():
                    self._outlet.write(table)
            self._is_settled = True
            if rows is None and self._stopper.caught:
                return
            if rows is None and time.monotonic() >= self._due:
                self._save()
        with report.about(sources.name_of(file)):
            self._session.end_input()

    def _begin_the_output(self) -> None:
        if self._session.form is not None and not self._outlet.has_begun:
            with self._stopper.unless_stuck():
                self._outlet.begin(self._session.empty_table())

    def _wait(self, descriptor: int) -> bool:
        has_to_save = self._state is not None and self._session.has_changed
        seconds = max(0, self._due - time.monotonic()) if has_to_save else None
        return self._stopper.wait_for(descriptor, seconds)

    def _save(self) -> None:
        if self._state is None or not self._session.has_changed:
            return
        started, self._is_settled = time.monotonic(), False
        self._outlet.sync()
        self._session.save(self._state)
        ended, self._is_settled = time.monotonic(), True
        self._due = ended + max(SAVE_EVERY, _WORK_PER_SAVE * (ended - started))
