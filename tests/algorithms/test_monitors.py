"""The models of `watch` on arrays: their kernels, and what must not change their results."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.labelled import Case
from benchmarks.streams import EVENTFUL, QUIET
from benchmarks.watched import NabScore, alarm_rows
from surprise_cli.algorithms.watch.monitors import LOOKBACK, Monitors
from surprise_cli.algorithms.watch.rules import Rules
from surprise_cli.kernels import counters, monitors, relations
from tests.naive import streams as naive
from tests.stages.test_detect_any_table import column

floats = st.floats(width=32, allow_nan=False) | st.sampled_from([0.0, 1.0, -1.0])


@given(st.lists(floats, min_size=1, max_size=512), st.booleans(), st.data())
def test_the_value_of_a_rank_is_that_of_sorting(values, by_size, data):
    rank = data.draw(st.integers(0, len(values) - 1))
    ordered = sorted(map(abs, values) if by_size else values)
    assert monitors.of_rank(np.array(values, np.float32), rank, by_size) == ordered[rank]


@given(st.lists(floats, min_size=32, max_size=32))
def test_the_middle_of_32_is_that_of_sorting(values):
    assert monitors.middle_of_32(np.array(values, np.float32)) == sorted(values)[15]


def increases(readings, clock=None):
    clock = np.arange(len(readings)) if clock is None else clock
    return counters.increases(
        np.zeros((1, 1), counters.dtype()),
        np.zeros(len(readings), np.int64),
        np.array(clock, np.float64),
        np.array(readings, np.float64).reshape(-1, 1),
    )[:, 0]


@given(st.lists(st.lists(st.integers(0, 9), min_size=2, max_size=20), min_size=1, max_size=4))
def test_a_counter_gives_its_increases_and_a_gap_at_each_reset(runs):
    readings = np.concatenate([np.cumsum([*gains, 50]) for gains in runs]).astype(float)
    np.testing.assert_array_equal(increases(readings), naive.increases(readings))


def test_a_counter_is_not_fooled_by_a_missing_reading_or_a_dip():
    np.testing.assert_array_equal(increases([0, 5, 10, 20], [0, 1, 2, 4]), [np.nan, 5, 5, 5])
    np.testing.assert_array_equal(increases([90, 95, 0, 105, 110]), [np.nan, 5, np.nan, np.nan, 5])


@given(st.integers(0, 10_000), st.integers(2, 6))
def test_a_relation_is_the_regression_on_the_other_columns(seed, width):
    random = np.random.default_rng(seed)
    values = random.uniform(size=(321, 1)) + random.uniform(0, 0.2, (321, width))
    values *= random.lognormal(0, 3, width)
    known = np.zeros((1, 2)), np.zeros((1, 2, width)), *np.zeros((2, 1, width, width))
    off, _ = relations.missed(*known, np.zeros(321, np.int64), values)
    assert off[320] == pytest.approx(naive.missed(values[:320], values[320]), rel=1e-6)


def judged(rules, clock, values, cuts=()):
    models = Monitors(rules, values.shape[1])
    models.make_room(1)
    alarms, scores = [], []
    for rows in np.split(np.arange(len(clock)), cuts):
        found = models.judge(rows * 0, clock[rows], values[rows], rows >= 0)
        alarms += [(rows[one.at], one.back, one.score, one.columns) for one in found.alarms]
        scores.append(found.score)
    return alarms, np.concatenate(scores)


@pytest.mark.parametrize("seed", range(4))
def test_any_values_at_any_times_give_sound_scores_however_they_are_cut(seed):
    random, alarmed = np.random.default_rng(seed), 0
    for _ in range(60):
        rows, width = random.choice([30, 300, 3000]), random.choice([1, 1, 3])
        values = np.column_stack([column(random, rows) for _ in range(width)]).astype(float)
        steps = np.where(random.random(rows) < 0.02, random.lognormal(0, 6, rows), 1)
        clock = 1.7e9 + np.cumsum(steps * random.choice([1e-3, 1, 300, 3600, 86_400, 3e6]))
        rules = Rules(
            counter=random.random() < 0.2,
            period=random.choice([None, None, 0, 2, 24, 1e6]),
            is_dated=random.random() < 0.6,
        )
        alarms, scores = judged(rules, clock, values)
        again, their_scores = judged(rules, clock, values, np.sort(random.integers(0, rows, 5)))
        assert again == alarms
        np.testing.assert_array_equal(their_scores, scores)
        assert not np.isinf(scores).any() and not (scores < 0).any()
        assert all(score >= 1 and 0 <= back < LOOKBACK for _, back, score, _ in alarms)
        alarmed += bool(alarms)
    assert alarmed > 10


@pytest.mark.parametrize("kind", ["giant and small", "quiet weekday", "odd beat", "random walk"])
@pytest.mark.parametrize("factor", [2.0**-300, 1e-6, 1e9])
def test_the_unit_changes_no_alarm(kind, factor):
    metric = (QUIET | EVENTFUL)[kind](np.random.default_rng(1))
    found = alarm_rows(factor * metric.values, metric.seconds)
    assert found.tolist() == alarm_rows(metric.values, metric.seconds).tolist()


@pytest.mark.parametrize("first", [1e9, 0])
def test_small_noise_far_from_zero_or_from_the_first_sample_is_seen(first):
    values = np.random.default_rng(0).normal(1e9, 1, 3000)
    values[0], values[2500] = first, 1e9 + 12
    assert alarm_rows(values).tolist() == [2500]


@pytest.mark.parametrize(
    ("rows", "score"),
    [([], 0), ([500], 100), ([500, 550], 100), ([100], 0), ([200], -5.5), ([550, 699], 87.5632)],
)
def test_nabs_score_rewards_early_alarms_and_charges_wrong_ones(rows, score):
    case = Case("", np.zeros(1000), None, [(500, 600)])
    assert NabScore.of(np.array(rows, int), case).score == pytest.approx(score, abs=0.001)
