"""Which rows of a log are new, although its times repeat, run out of order, or are wrong."""

from itertools import pairwise
from math import nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli.kernels import arrivals
from surprise_cli.stages.watching.roster import LogRoster
from surprise_cli.tables import columns
from tests.naive import log_arrivals as naive

# Each is how far a row lies from its series' clock, and whether the clock moves there.
USUAL = [(0, True)] * 3 + [(1, True)] * 3 + [(-2, False), (300, True), (9e5, True), (nan, False)]
WRONG = [(1800, False), (1e9, False)]
WILD = [*USUAL, *WRONG, (-3600, True), (-1e9, False)]
examples = settings(max_examples=150)


@st.composite
def logs(draw, moves, names="ab", symbols=None):
    """Rows of a name, a time and a key. Without a number of `symbols`, no two keys are alike."""
    clocks, rows = dict.fromkeys(names, 2e9), []
    counts = st.sampled_from([1, 1, 1, 30, 80])
    turns = st.tuples(st.sampled_from(names), st.sampled_from(moves), counts)
    for name, (step, is_kept), count in draw(st.lists(turns, min_size=1, max_size=20)):
        for _ in range(count if is_kept or moves is WILD else 1):
            key = len(rows) ** 2 // 7 % symbols if symbols else len(rows)
            rows.append((name, clocks[name] + step, (key + 1) << 20))
            clocks[name] += step if is_kept else 0
    return rows


def new(roster, rows):
    """The position and clock of each row that is new."""
    if not rows:
        return []
    names, seconds, keys = zip(*rows, strict=True)
    parts = roster.admit(columns.texts(names), np.array(seconds), np.array(keys, np.uint64))
    return [
        (row, clock)
        for part in parts
        for fate, row, clock in zip(part.fates, part.rows, part.seconds, strict=True)
        if fate != arrivals.REPLAYED
    ]


def in_runs(inputs):
    roster, found = LogRoster(1), []
    for rows in inputs:
        roster.start_run()
        found += new(roster, rows)
    return found


def borders(data, places, end):
    return [0, *sorted(data.draw(st.lists(st.sampled_from([0, *places]), max_size=5))), end]


def timed(rows):
    """Where a piece may start. A row without a time cannot show whether it is new."""
    return [at for at, row in enumerate(rows) if not np.isnan(row[1])]


@examples
@given(logs(WILD, "a", symbols=2), st.data())
def test_the_kernel_agrees_with_its_twin_in_any_batches(rows, data):
    roster, cuts = LogRoster(1), pairwise(borders(data, range(len(rows)), len(rows)))
    found = [one for a, b in cuts for one in new(roster, rows[a:b])]
    assert found == list(enumerate(naive.clocks([row[1] for row in rows])))


@examples
@given(logs(WILD, symbols=2), st.data())
def test_a_growing_log_gives_each_row_once_whatever_its_times(rows, data):
    ends = borders(data, range(len(rows)), len(rows))
    assert in_runs([*(rows[:end] for end in ends), rows]) == in_runs([rows])


@examples
@given(logs(USUAL, "a"), st.data())
def test_pieces_may_be_cut_within_a_second(rows, data):
    late = {at for at in timed(rows) if any(row[1] > rows[at][1] for row in rows[:at])}
    cuts = pairwise(borders(data, sorted({*timed(rows)} - late), len(rows)))
    assert in_runs([rows[a:b] for a, b in cuts]) == in_runs([rows])


@examples
@given(logs(USUAL + WRONG[1:], "a"), st.data())
def test_exports_that_overlap_by_some_minutes_give_each_row_once(rows, data):
    exports = []
    for before, end in pairwise(borders(data, range(len(rows)), len(rows))):
        true = [(at, row[1]) for at, row in enumerate(rows[:before]) if row[1] < 2.9e9]
        starts = [at for at, time in true if time < true[-1][1] - 120]
        exports.append(rows[data.draw(st.sampled_from([0, *starts])) : end])
    wrong = [row[1] > 2.9e9 for row in rows if not np.isnan(row[1])]
    if not any(map(all, pairwise(wrong))):
        assert in_runs(exports) == in_runs([rows])


@pytest.mark.parametrize("overlap", [0, 1, 5, 60, 250])
def test_an_export_may_start_within_a_busy_second(overlap):
    rows = [("a", 2e9 + at // 200, (at + 1) << 20) for at in range(1000)]
    assert in_runs([rows[:550], rows[550 - overlap :]]) == in_runs([rows])


@pytest.mark.parametrize("ahead", [120, 1800, 1e9])
@pytest.mark.parametrize("wrong", [0, 1, 50, 99, 100])
def test_one_wrong_time_does_not_make_the_next_piece_seem_old(wrong, ahead):
    rows = [("a", 2e9 + at / 10 + ahead * (at == wrong), (at % 3 + 1) << 20) for at in range(200)]
    assert len(in_runs([rows[:100], rows[100:]])) == 200


def test_old_rows_stay_old_when_their_symbols_have_changed():
    rows = [("a", 2e9 + at // 3, (at % 3 + 1) << 20) for at in range(400)]
    changed = [(name, time, key << 8) for name, time, key in rows]
    assert in_runs([rows[:301], changed]) == in_runs([rows])
