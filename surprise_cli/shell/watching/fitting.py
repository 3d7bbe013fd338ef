"""Whether an input is of the form that earlier inputs had.

A reader that is given a form drops each line that does not fit. That suits a bad line, but a whole
file of another form would leave a monitor deaf.
"""

import numpy as np

from surprise_cli import report
from surprise_cli.errors import DataError, quoted
from surprise_cli.shell.tasks import Outcome
from surprise_cli.tables.layout import Layout
from surprise_cli.tables.stream import Form, Reader

_SAMPLE = 1 << 14


def require_fit(start: bytes, layout: Layout, form: Form) -> None:
    """Refuse an input whose `start` makes sense by itself, but not in this form."""
    own, own_rows = _tried(start, layout, None)
    if own is None:
        return
    gains_times = form.time is None and own.is_dated and any(own.header)
    gains_values = form.has_tokens and not own.has_tokens and any(own.header)
    if gains_times or gains_values or (own_rows > 1 and not _tried(start, layout, form)[1]):
        raise DataError(
            f"it has {_described(own)}, but the rows before it had {_described(form)}. "
            "Is it the right file? If so, watch it with a --state of its own."
        )


def _tried(start: bytes, layout: Layout, form: Form | None) -> tuple[Form | None, int]:
    """The form that a reader ends with, and how many rows with a value it finds."""
    reader = Reader(layout, form)
    try:
        with report.heard_by(Outcome()):
            found = list(reader.feed(start[:_SAMPLE]))
    except DataError:
        return None, 0
    if reader.form and reader.form.has_tokens:
        return reader.form, sum(map(len, found))
    return reader.form, sum(int(np.isfinite(rows.values).any(axis=1).sum()) for rows in found)


def _described(form: Form) -> str:
    values = ", ".join(map(quoted, form.values[:5])) + ", ..." * (len(form.values) > 5)
    times = f"times in {quoted(form.time)}" if form.time else "no times"
    held = "tokens" if form.has_tokens else f"values in {values}"
    return f"{held} and {times}" + ", as JSON" * (form.syntax == "json")
