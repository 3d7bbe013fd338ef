"""How the report says what happened, and when."""

import pyarrow as pa
import pytest

from surprise_cli.plot.findings import findings_in
from surprise_cli.plot.html import sentences
from surprise_cli.plot.html.clock import Clock


def said(**cells):
    row = {"rank": 1, "start": 0, "end": 1, "score": 2.0} | cells
    [finding] = findings_in(pa.Table.from_pylist([row]))
    return sentences.what_happened(finding)


@pytest.mark.parametrize(
    ("reason", "observed", "expected", "sentence"),
    [
        ("level", 130.0, 418.7, "130, where about 420 was expected"),
        ("level", 1001.5, 1004.26, "1,001.5, where about 1,004 was expected"),
        ("spike", 1234567.0, 20111.0, "1,234,570, where about 20,000 was expected"),
        ("spike", 0.0, 0.004321, "0, where about 0.0043 was expected"),
        ("flat", 5.0, 9.0, "unusually flat, with 5, where about 9 was expected"),
    ],
)
def test_numbers_get_the_digits_that_tell_them_apart(reason, observed, expected, sentence):
    assert said(reason=reason, direction="down", observed=observed, expected=expected) == sentence


def test_what_was_never_expected_is_not_about_zero():
    sentence = said(reason="burst", word="panic", observed=26.0, expected=0.0)
    assert sentence == "“panic” came 26 times, where none was expected"


def test_a_wide_finding_names_its_columns_the_first_with_its_numbers():
    cells = {"reason": "level", "direction": "up", "observed": 9.0, "expected": 3.0}
    assert (
        said(**cells, columns="a;b;c;d;e;f;g")
        == "a was 9, where about 3 was expected; also b, c, d, e and 2 more"
    )


@pytest.mark.parametrize(
    ("reason", "word", "sentence"),
    [
        ("new", "disk {0} full", "“disk {0} full” was never seen before"),
        ("burst", "retry", "“retry” came 40 times, where about 2.5 was expected"),
        ("silence", "", "40 messages, where about 2.5 were expected"),
    ],
)
def test_a_message_is_quoted(reason, word, sentence):
    assert said(reason=reason, word=word, observed=40.0, expected=2.5) == sentence


@pytest.mark.parametrize(
    ("times", "words"),
    [
        (["2024-09-26 11:00", "2024-09-26 17:00"], "Thu 26 Sep, 11:00 to 17:00"),
        (["2024-09-26 17:00", "2024-09-26 11:00"], "Thu 26 Sep, 11:00 to 17:00"),
        (["2024-09-26 23:00", "2024-09-27 01:00"], "Thu 26 Sep, 23:00 to Fri 27 Sep, 01:00"),
        (["2024-09-26 11:00:05", "2024-09-26 11:00:09"], "Thu 26 Sep, 11:00:05 to 11:00:09"),
        (["2024-09-26T11:00+09:00", "2024-09-26T17:00+09:00"], "Thu 26 Sep, 11:00 to 17:00"),
        (["1727348400", "1727370000"], "Thu 26 Sep, 11:00 to 17:00"),
        (["2023-09-26", "2024-09-26"], "Tue 26 Sep 2023 to Thu 26 Sep 2024"),
        (["0.5", "1.5"], "time 0.5 to 1.5"),
        (["first", "second"], "first to second"),
        ([None, None], "rows 0 to 1"),
    ],
)
def test_times_are_said_as_the_input_s_own_clock_shows_them(times, words):
    table = pa.table({"time": pa.array(times, pa.string())})
    assert Clock.of(table, None).when(0, 2) == words


def test_a_change_of_offset_is_told():
    def note(*times):
        return Clock.of(pa.table({"time": times}), None).zone_note

    winter, summer = "2026-03-28T12:00+01:00", "2026-03-29T12:00+02:00"
    assert note("2026-03-27T12:00+01:00", winter) == "UTC+01:00"
    assert note(winter, summer) == "local times; the charts are in UTC+01:00"
