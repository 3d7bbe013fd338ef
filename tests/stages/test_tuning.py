import logging

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import cores, stages, tables
from surprise_cli.algorithms.tuning.trials import Trials
from surprise_cli.algorithms.words import Setting
from surprise_cli.errors import DataError, SettingError
from surprise_cli.tables.kinds import series
from surprise_cli.tables.kinds.recipe import Recipe

NOTCH = 2330


def wave(samples=3200, seed=0, notch=True):
    """A slow cycle with a ripple. For a moment the ripple stops, which a long window hides."""
    time = np.arange(samples)
    ripple = 0.25 * np.sin(time * 2 * np.pi / 20)
    if notch:
        ripple[NOTCH - 20 : NOTCH + 20] = 0
    noise = np.random.default_rng(seed).normal(0, 0.02, samples)
    return np.sin(time * 2 * np.pi / 400) + ripple + noise


def recipe_of(symbols):
    return Recipe.parse(symbols["recipe"][0].as_py())


def middle(found):
    return (found["start"][0].as_py() + found["end"][0].as_py()) // 2 if len(found) else None


def test_tuning_finds_what_the_default_window_hides():
    table = tables.from_values(wave())
    plain, tuned = (stages.sequitur(stages.discretize(table, tune=on)) for on in (False, True))
    assert abs(middle(stages.density(plain, top=1)) - NOTCH) > 60
    assert abs(middle(stages.density(tuned, top=1)) - NOTCH) <= 60
    assert abs(middle(stages.rra(tuned, top=1)) - NOTCH) <= 60


@pytest.mark.parametrize("method", ["sax", "feature"])
def test_tuning_with_a_reference_serves_tarzan(method):
    today, normal = tables.from_values(wave()), tables.from_values(wave(seed=1, notch=False))
    words = stages.discretize(today, tune=True, method=method, reference=normal)
    found = stages.tarzan(words, reference=stages.discretize(normal, like=words), top=1)
    assert abs(middle(found) - NOTCH) <= 60
    assert (recipe_of(words).method == "sax") == (method == "sax")


@pytest.mark.parametrize("reduce", ["none", "mindist"])
@pytest.mark.parametrize(
    "setting",
    [
        Setting("sax", 45, 4, 7),
        Setting("sax", 128, 6, 3),
        Setting("slope", 10, None, 3),
        Setting("segments", 5, None, 4),
    ],
)
def test_a_trial_gives_the_top_finding_of_its_pipeline(setting, reduce):
    values, normal = wave(), wave(1500, seed=1, notch=False)
    values[700:705] = normal[300] = np.nan
    trials = Trials(values, 0.01, reduce)
    words = stages.discretize(tables.from_values(values), **vars(setting), reduce=reduce)
    known = stages.discretize(tables.from_values(normal), like=words)
    assert trials.tarzan(setting, normal) == middle(stages.tarzan(words, reference=known, top=1))
    if setting.method == "sax":
        grammar = stages.sequitur(words)
        assert trials.density(setting) == middle(stages.density(grammar, top=1))
        assert trials.rra(setting, 10**10)[0] == middle(stages.rra(grammar, top=1))


@pytest.mark.parametrize(
    "given",
    [
        {"window": 70},
        {"paa": 9},
        {"alphabet": 11},
        {"method": "mean"},
        {"method": "segments", "alphabet": 5},
        {"window": 30, "paa": 5, "alphabet": 3},
    ],
)
def test_what_is_given_is_kept_and_the_recipe_repeats_the_choice(given):
    table = tables.from_values(wave()[1800:2800])
    tuned = stages.discretize(table, tune=True, **given)
    settings = recipe_of(tuned).settings
    assert settings | given == settings
    assert tuned.equals(stages.discretize(table, **settings))


def test_each_series_is_tuned_by_itself_and_alike_on_any_cores():
    parts = {"a": wave()[1500:], "b": np.sin(np.arange(900) / 3) * (np.arange(900) != 500)}
    table = series.join([series.named(tables.from_values(v), name) for name, v in parts.items()])
    together = stages.discretize(table, tune=True)["recipe"].drop_null().to_pylist()
    with cores.limit(1):
        alone = [stages.discretize(tables.from_values(v), tune=True) for v in parts.values()]
    assert together == [one["recipe"][0].as_py() for one in alone]


@pytest.mark.parametrize("values", [np.ones(500), np.arange(500.0), np.array([1.0, 5, 2, 4, 3, 9])])
def test_the_defaults_stay_where_no_place_stands_out(values, caplog):
    table = tables.from_values(values)
    with caplog.at_level(logging.INFO, "surprise_cli"):
        assert stages.discretize(table, tune=True).equals(stages.discretize(table))
    assert "no place stands out" in caplog.text


@pytest.mark.parametrize("method", ["sax", "feature", "segments"])
def test_gaps_and_a_tiny_reference_do_not_stop_the_search(method):
    values = wave()[2000:2700]
    values[::60] = np.nan
    for reference in (None, tables.from_values([1.0]), tables.from_values([np.nan] * 9)):
        tuned = stages.discretize(
            tables.from_values(values), tune=True, method=method, reference=reference
        )
        assert recipe_of(tuned).window < 60


def test_options_at_odds_are_refused():
    table = tables.from_values(wave()[:300])
    with pytest.raises(SettingError, match="nothing to choose"):
        stages.discretize(table, tune=True, like=stages.discretize(table))
    with pytest.raises(SettingError, match="use --like"):
        stages.discretize(table, reference=table)
    with pytest.raises(SettingError, match="Add --tune"):
        stages.discretize(table, method="feature")
    with pytest.raises(DataError, match="too few for a window of 400"):
        stages.discretize(table, tune=True, window=400)
    with pytest.raises(DataError, match="the reference"):
        stages.discretize(table, tune=True, reference=pa.table({"symbol": ["a", "b"]}))
