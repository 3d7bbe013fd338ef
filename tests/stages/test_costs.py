"""Many columns and many series are cheap, and settings that ask too much say so at once."""

import time

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import limits, memory, stages, tables
from surprise_cli.algorithms import features
from surprise_cli.algorithms.period import dominant_period, dominant_periods
from surprise_cli.algorithms.windows import usual_deviation
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables.cells.sheet import Sheet
from surprise_cli.tables.kinds import series
from tests.stages.test_batches import same_as_alone, table_of


def noise(samples):
    return np.random.default_rng(samples).normal(size=samples)


def short_series():
    """Waves, noise and flat lines, with gaps and breaks. Some are too short for any window."""
    each = [np.sin(np.arange(size) / (1 + size % 3)) for size in (40, 41, 90, 3, 1)]
    each += [noise(25), np.ones(30), np.where(np.arange(50) % 19, noise(50), np.nan)]
    names = np.repeat([f"s{at}" for at in range(len(each))], list(map(len, each)))
    breaks = np.arange(len(names)) % 70 == 69
    return pa.table(
        {
            "series": names,
            "value": pa.array(np.concatenate(each), from_pandas=True),
            "break": breaks,
        }
    )


@pytest.mark.parametrize("method", ["sax", "segments", "slope", "mean", "wavelet", "fourier"])
def test_a_series_gets_the_same_symbols_among_others_as_alone(method):
    table = short_series()
    same_as_alone(stages.discretize, table, method=method, window=6, reduce="exact")
    symbols = same_as_alone(stages.discretize, table, method=method, reduce="mindist")
    fitting = series.join(list(series.split(table))[:3])
    again = same_as_alone(stages.discretize, fitting, like=symbols)
    assert again.to_pylist() == symbols[: len(fitting)].to_pylist()


def test_a_damaged_recipe_fails_only_its_namesake():
    table = series.join(list(series.split(short_series()))[:3])
    cut = stages.discretize(table)[:-1]
    assert set(same_as_alone(stages.discretize, table, like=cut)["series"].to_pylist()) == {
        "s0",
        "s1",
    }


def test_periods_do_not_depend_on_the_other_series():
    each = [np.sin(np.arange(size) * 2 * np.pi / 12) for size in (5, 60, 70, 200)] + [np.ones(64)]
    assert dominant_periods(each) == list(map(dominant_period, each)) == [None, 12, 12, 12, None]


@pytest.mark.parametrize("size", [1, 2, 7, 11, 36, 500])
def test_the_quick_statistics_are_those_of_numpy(size):
    values = np.append(noise(size), np.nan)
    assert usual_deviation(values) == np.nanpercentile(values, 90)
    assert features.mean_and_deviation(values) == (np.nanmean(values), np.nanstd(values))


def test_picking_a_column_does_not_go_through_all_others():
    names = [f"c{at}" for at in range(limits.COLUMNS)]
    sheet, start = Sheet(pa.table([pa.nulls(1)] * len(names), names)), time.process_time()
    for at in range(0, len(names), 10):
        assert sheet.pick(f"C{at}") == sheet.pick(str(at + 1)) == at
    assert time.process_time() - start < 2  # By the square, it is ten times that.


def test_words_that_would_take_gigabytes_are_cut_or_refused(monkeypatch):
    long, short = (["ab"[int(one > 0)] for one in noise(size)] for size in (600, 310))
    table, normal = table_of([long, short]), tables.from_symbols(long[::-1])
    whole = stages.tarzan(table, reference=normal, length=300)
    monkeypatch.setattr(limits, "SPELLED", 50_000)
    with pytest.warns(SurpriseWarning, match='"s0": its words .* cut to 200 tokens'):
        cut = stages.tarzan(table, reference=normal, length=300)
    assert cut["score"] == whole["score"]
    assert cut["word"][0].as_py() == "".join(long[:200]) + "..."
    assert cut["word"][600:] == whole["word"][600:]
    tree = stages.build_tree(table)
    with pytest.raises(DataError, match=r'"s0": its words .* --top'):
        stages.words(tree, length=300)
    assert len(stages.words(tree, length=300, top=2)) == 4
    with pytest.raises(DataError, match="its words"):
        stages.words(
            stages.build_tree(tables.from_symbols("a" * 600)), length=300, occurrences=True
        )


@pytest.mark.parametrize(
    ("samples", "settings", "remedy"),
    [
        (100_000, {"window": 500, "kth": 100}, "Lower --kth"),
        (3_000_000, {"window": 4, "threshold": 0}, "fewer findings with --top"),
    ],
)
def test_a_search_of_hours_is_refused(samples, settings, remedy):
    with pytest.raises(DataError, match=f"hours.*{remedy}"):
        stages.discords(tables.from_values(noise(samples)), **settings)


def test_windows_without_room_for_their_matches_are_not_searched():
    with pytest.warns(SurpriseWarning, match="too few for a window"):
        assert not len(stages.discords(tables.from_values(noise(50_000)), window=1000, kth=50))


def test_settings_that_need_more_memory_than_there_is_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "fits", lambda size: size < 100_000)
    table = tables.from_values(noise(2000))
    with pytest.raises(DataError, match=r"memory.*--kth"):
        stages.discords(table, window=4, kth=50)
    with pytest.raises(DataError, match=r"memory.*--paa"):
        stages.discretize(table, window=100, paa=100)
