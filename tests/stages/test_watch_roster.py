"""Which rows are new, what their positions are, and which series have a model."""

from itertools import pairwise
from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import limits
from surprise_cli.algorithms.watch.monitors import LOOKBACK, Monitors, Rules
from surprise_cli.kernels import arrivals
from surprise_cli.stages.watching.models import Models
from surprise_cli.stages.watching.roster import Roster
from surprise_cli.tables import columns
from tests.naive import arrivals as naive

# Each is how far a row lies from its series' clock, and whether the clock moves there.
MOVES = [(60, True)] * 12 + [(0, False), (-90, False), (-9e4, False), (9e5, True)]
WRONG = [(7e3, False), (1e9, False)]


@st.composite
def streams(draw, names="ab", moves=MOVES + WRONG):
    clocks, rows = dict.fromkeys(names, 2e9), []
    turns = st.tuples(
        st.sampled_from(names), st.sampled_from(moves), st.sampled_from([1, 1, 1, 25])
    )
    for name, (step, is_kept), count in draw(st.lists(turns, min_size=1, max_size=40)):
        for _ in range(count):
            rows.append((name, clocks[name] + step, float(len(rows))))
            clocks[name] += step * is_kept
    return rows


def admitted(roster, rows):
    if not rows:
        return []
    names, seconds, values = zip(*rows, strict=True)
    parts = roster.admit(columns.texts(names), np.array(seconds), np.array(values)[:, None])
    return [pair for part in parts for pair in zip(part.fates, part.rows, strict=True)]


def new(results):
    return [(fate, row) for fate, row in results if fate <= arrivals.UNWATCHED]


def borders(data, rows):
    return [0, *sorted(data.draw(st.lists(st.integers(0, len(rows)), max_size=5))), len(rows)]


@settings(max_examples=300)
@given(streams("abcd"), st.integers(1, 4), st.data())
def test_the_kernel_agrees_with_its_twin_in_any_batches(rows, places, data):
    with patch.object(limits, "WATCHED", places):
        roster = Roster(1)
    found = [one for a, b in pairwise(borders(data, rows)) for one in admitted(roster, rows[a:b])]
    assert found == naive.admit([row[:2] for row in rows], places)


@settings(max_examples=500)
@given(streams(), st.data())
def test_a_growing_input_gives_each_new_row_once_and_at_its_position(rows, data):
    roster, found = Roster(1), []
    for end in borders(data, rows):
        roster.start_run()
        found += new(admitted(roster, rows[:end]))
    assert found == new(admitted(Roster(1), rows))
    changes = roster.changes
    roster.start_run()
    assert (new(admitted(roster, rows)), roster.changes) == ([], changes)


@given(streams("abcdefgh", MOVES[:1]), st.data())
def test_what_is_forgotten_does_not_depend_on_the_batches(rows, data):
    with patch.object(limits, "WATCHED", 2), patch.object(limits, "REMEMBERED", 4):
        roster = Roster(1)
        cuts = pairwise(borders(data, rows))
        assert [one for a, b in cuts for one in admitted(roster, rows[a:b])] == admitted(
            Roster(1), rows
        )
    assert len(roster.names) <= 4


@given(st.lists(st.tuples(st.integers(0, 1), st.integers(0, LOOKBACK - 1)), min_size=1), st.data())
def test_the_start_of_an_incident_is_found_in_earlier_batches(samples, data):
    samples *= 8
    places, back = np.array(samples).T.copy()
    rows = np.arange(len(samples)) * 3
    texts = ["t" * (row % 5) + str(row) for row in rows]
    models, found = Models(Monitors(Rules(), 1), 1, LOOKBACK), []
    for a, b in pairwise(borders(data, samples)):
        alarms = list(enumerate(back[a:b]))
        traced = models.trace(places[a:b], rows[a:b], columns.texts(texts)[a:b], alarms)
        found += zip(*traced, strict=True)
    assert found == naive.look_back(places, rows, texts, range(len(rows)), back)
