"""A watcher as the command and the Python class share it."""

from collections.abc import Iterator

import pyarrow as pa

from surprise_cli.errors import DataError
from surprise_cli.stages.watching import saving
from surprise_cli.stages.watching.judges import AnyJudge, judge_of
from surprise_cli.stages.watching.settings import Settings
from surprise_cli.tables.output.targets import Target
from surprise_cli.tables.stream import Complaints, Form, Rows, instants, rows_of


class Session:
    """It knows nothing, not even the columns of its output, until it has a form."""

    def __init__(self, settings: Settings, state: Target | None = None) -> None:
        self.settings, self.complaints = settings, Complaints()
        self._judge: AnyJudge | None = None
        self.held: list[str] = []
        """The lines, such as a header, that were read before the form was settled."""
        self._goes_on = state is not None
        if state is not None:
            self._judge, self.held = saving.load(state, settings, self.complaints)
        self._saved = self._version()

    @property
    def form(self) -> Form | None:
        return self._judge.form if self._judge else None

    @property
    def has_changed(self) -> bool:
        """Whether it knows more than when it was last loaded or saved."""
        return self._version() != self._saved

    def adopt(self, form: Form) -> None:
        """Take the input's form. A later one has the same columns, perhaps in another order."""
        if self._judge is None:
            self._judge = judge_of(self.settings, form, self.complaints)
        self._judge.form, self.held = form, []

    def rows_in(self, table: pa.Table) -> Rows:
        """The rows of a table in memory, whose form it adopts."""
        dates = self.settings.dates
        if self.form and self.form.time is None and "time" in table.column_names and len(table):
            own = instants.with_times_like(self.form, str(table["time"][0].as_py()), dates)
            if own and own.is_dated:
                raise DataError(
                    "it has times, but the rows before it had none. Leave out the times, or "
                    "start a new watcher."
                )
        rows, form = rows_of(table, self.form, dates, self.complaints)
        self.adopt(form)
        return rows

    def empty_table(self) -> pa.Table:
        assert self._judge
        return self._judge.empty_table()

    def start_input(self) -> None:
        """What comes next may begin with rows that were seen before."""
        if self._judge:
            self._judge.roster.start_run()

    def end_input(self) -> None:
        """Say how many rows of the input were skipped as old."""
        if self._judge:
            self._judge.remarks.on_end_of_input(may_be_old=self._goes_on)

    def take(self, rows: Rows) -> Iterator[pa.Table]:
        """The alarms or scores of these rows. It must be iterated to its end."""
        assert self._judge
        return self._judge.take(rows)

    def save(self, state: Target) -> None:
        saving.save(state, self.settings, self._judge, self.held)
        self._saved = self._version()

    def sum_up(self) -> None:
        """Give the totals of the warnings that were held back, and of the series."""
        self.complaints.close()
        if self._judge:
            self._judge.remarks.on_end()

    def _version(self) -> tuple[int, Form | None, list[str]]:
        return self._judge.roster.changes if self._judge else 0, self.form, self.held
