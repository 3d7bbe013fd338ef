import math
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli.algorithms.accuracy import AlarmCounts
from surprise_cli.arrays import Spans
from tests.naive import measures

pairs = st.lists(
    st.tuples(st.integers(0, 90), st.integers(1, 40)).map(lambda s: (s[0], sum(s))), max_size=6
)


def counts(alarms, labels):
    return AlarmCounts.of(
        *(Spans(*np.array(one, np.int64).reshape(-1, 2).T) for one in (alarms, labels))
    )


@given(pairs, pairs)
def test_alarms_are_counted_as_defined(alarms, labels):
    assert astuple(counts(alarms, labels)) == measures.alarm_counts(alarms, labels)


@pytest.mark.parametrize(
    ("alarms", "expected"),
    [
        ([(48, 49)], AlarmCounts(caught=1)),
        ([(47, 48)], AlarmCounts(missed=1, wrong=1)),
        ([(48, 68)], AlarmCounts(caught=1)),
        ([(48, 69)], AlarmCounts(missed=1, wrong=1)),
        ([(49, 50), (50, 51), (52, 53)], AlarmCounts(caught=1)),
    ],
)
def test_an_alarm_needs_a_quarter_of_its_rows_within_two_of_a_label(alarms, expected):
    assert counts(alarms, [(50, 51)]) == expected


def test_counts_are_summed_before_the_measures_are_taken():
    total = AlarmCounts(caught=3, missed=1) + AlarmCounts(missed=2, wrong=1)
    assert (total.precision, total.recall, total.f1) == (0.75, 0.5, 0.6)


def test_missing_every_label_in_silence_has_no_precision_and_an_f1_of_zero():
    silent = AlarmCounts(missed=2)
    assert math.isnan(silent.precision) and (silent.recall, silent.f1) == (0, 0)
