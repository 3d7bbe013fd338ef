"""A job whose files are raw logs."""

from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from surprise_cli import stages, tables
from surprise_cli.shell.job import Job
from surprise_cli.shell.request import give_arrow_the_cores
from surprise_cli.tables.logs import keys, stored


class _LogJob(Job):
    def read(self, source: str) -> pa.Table:
        give_arrow_the_cores()
        return tables.read_log(source, self.layout.encoding)


def run(job: Job, like: Path | None, key: str | None, **settings: Any) -> None:
    """Mine all the files together. A bad pattern or a bad --like fails before they are read."""
    if key is not None:
        keys.compiled(key)
    known = None if like is None else stored.read(str(like))
    stage = partial(stages.templates, like=known, key=key, dates=job.layout.dates, **settings)
    on_logs = _LogJob(**{field.name: getattr(job, field.name) for field in fields(job)})
    on_logs.run(stage, together=True)
