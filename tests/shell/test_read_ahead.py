"""Items that are made on a thread come as they would without one."""

import threading

import pytest

from surprise_cli import report
from surprise_cli.errors import DataError
from surprise_cli.shell.tasks import Outcome
from surprise_cli.shell.watching.read_ahead import read_ahead


def test_reports_and_errors_come_when_their_item_is_due():
    def items():
        for name in "ab":
            report.warn(f"making {name}")
            yield name
        report.warn("making c")
        raise DataError("c is bad.")

    said = Outcome()
    with report.heard_by(said), pytest.raises(DataError, match="c is bad"):
        for name in read_ahead(items()):
            report.warn(f"using {name}")
    messages = [message for _, message in said.reports]
    assert messages == ["making a", "using a", "making b", "using b", "making c"]


def test_it_makes_one_item_ahead_and_no_more():
    made, has_two = [], threading.Event()

    def items():
        for number in range(10):
            made.append(number)
            if number == 1:
                has_two.set()
            yield number

    ahead = read_ahead(items())
    assert next(ahead) == 0
    assert has_two.wait(60)
    ahead.close()
    assert made == [0, 1]
