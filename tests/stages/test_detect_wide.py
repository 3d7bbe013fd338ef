"""`detect` on a wide table: one list of incidents, each naming its columns."""

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import stages
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning

ROWS = 2000


def noise(columns=8, seed=0):
    values = np.random.default_rng(seed).normal(size=(columns, ROWS))
    return {f"m{at}": own for at, own in enumerate(values)}


def drifting(seed, rows=ROWS):
    shocks = np.random.default_rng(seed).normal(size=rows + 200)
    return np.convolve(shocks, 0.9 ** np.arange(200))[200:][:rows] / 2.3


def pump(seed=0):
    """From row 1200 to 1280, the flow goes its own way, within its usual range."""
    columns, load = noise(4, seed), drifting(seed + 100)
    flow = load.copy()
    flow[1200:1280] = drifting(seed + 200, 80)
    columns["pressure"] = load + columns.pop("m0") / 20
    columns["current"] = 3 * load + columns.pop("m1") / 5
    columns["flow"] = 2 * flow + columns.pop("m2") / 10
    return columns


def alarms(columns, **settings):
    found = stages.detect(pa.table(columns), threshold=1, **settings).to_pylist()
    return sorted(found, key=lambda one: one["start"])


def places(columns, **settings):
    return [(one["start"], one["end"], one["columns"]) for one in alarms(columns, **settings)]


@pytest.mark.parametrize("until", [None, 200, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_many_columns_of_noise_raise_no_alarm(seed, until):
    assert alarms(noise(50, seed), reference_until=until) == []


@pytest.mark.parametrize("until", [None, 1000])
def test_what_is_odd_in_one_column_names_it(until):
    columns = noise(30)
    columns["m7"][1200] = 12
    columns["m3"][1500:1560] -= 5
    spike, drop = alarms(columns, reference_until=until)
    assert (spike["start"], spike["end"], spike["direction"]) == (1200, 1201, "up")
    assert spike["columns"].split(";")[0] == "m7" and spike["observed"] == 12
    assert spike["expected"] == pytest.approx(0, abs=0.3)
    assert (drop["start"], drop["end"]) == pytest.approx((1500, 1560), abs=2)
    assert (drop["columns"], drop["direction"], drop["reason"]) == ("m3", "down", "level")


def test_what_is_mildly_odd_in_many_columns_is_an_alarm():
    columns = noise(30)
    for at in range(20):
        columns[f"m{at}"][1200:1230] += 1.5
    [found] = alarms(columns)
    assert (found["start"], found["end"]) == pytest.approx((1200, 1230), abs=12)
    blamed = {int(name[1:]) for name in found["columns"].split(";")}
    assert len(blamed) >= 15 and max(blamed) < 20


@pytest.mark.parametrize("until", [None, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_a_broken_relation_blames_the_column_that_left(seed, until):
    [found] = alarms(pump(seed), reference_until=until)
    assert (found["start"], found["end"]) == pytest.approx((1200, 1280), abs=8)
    assert (found["reason"], found["columns"].split(";")[0]) == ("relation", "flow")


def test_a_lasting_change_in_one_column_is_one_alarm():
    columns = noise()
    columns["m2"][1200:] += 10
    assert places(columns) == [(1200, pytest.approx(1212, abs=3), "m2")]


def test_useless_columns_do_no_harm():
    columns, random = pump(), np.random.default_rng(1)
    useless = {
        "constant": np.full(ROWS, 7.0),
        "empty": np.full(ROWS, np.nan),
        "pressure in other units": 14.5 * columns["pressure"] + 3,
        "switch": (random.random(ROWS) < 0.3) * 1.0,
        "static": random.normal(size=ROWS),
    }
    [plain], [crowded] = alarms(columns), alarms(columns | useless)
    assert crowded["columns"] == plain["columns"]
    assert (crowded["start"], crowded["end"]) == pytest.approx(
        (plain["start"], plain["end"]), abs=3
    )


def test_units_and_the_order_of_columns_change_nothing():
    columns = pump()
    changed = {
        name: own * 10.0**power + 5 * 10.0**power
        for power, (name, own) in zip((-6, 0, 3, 9), reversed(columns.items()), strict=True)
    }
    [plain], [other] = alarms(columns), alarms(changed)
    assert places(changed) == places(columns)
    assert other["score"] == pytest.approx(plain["score"])


def test_a_gap_in_one_column_is_no_alarm_and_hides_none():
    columns = pump()
    columns["pressure"][300:400] = columns["m3"][1190:1300] = np.nan
    [found] = alarms(columns)
    assert found["columns"].startswith("flow") and found["start"] == pytest.approx(1200, abs=8)


def test_a_separate_reference_is_matched_by_the_names_of_its_columns():
    columns = pump()
    normal = pa.table({name: own[:1000] for name, own in reversed(columns.items())})
    today = {name: own[1000:] for name, own in columns.items()}
    [found] = alarms(today, reference=normal)
    assert found["start"] == pytest.approx(200, abs=8) and found["columns"].startswith("flow")
    with pytest.raises(DataError, match='lacks the column "flow"'):
        alarms(today, reference=normal.drop_columns("flow"))


def test_scores_reach_1_in_the_alarms_only_and_name_their_columns():
    [found] = alarms(pump())
    scores = stages.detect(pa.table(pump()), scores=True)
    assert scores.column_names == ["start", "score", "columns"]
    score = scores["score"].to_numpy()
    assert np.flatnonzero(score >= 1).tolist() == list(range(found["start"], found["end"]))
    assert score.max() == pytest.approx(found["score"])
    assert scores["columns"][found["start"]].as_py() == found["columns"]


def test_the_direction_and_the_stretches_to_ignore_apply():
    columns = noise()
    columns["m1"][500], columns["m2"][900] = 15, -15
    assert [one["start"] for one in alarms(columns, direction="down")] == [900]
    ignore = pa.table({"start": [890], "end": [910]})
    assert [one["start"] for one in alarms(columns, ignore=ignore)] == [500]


def test_the_calendar_explains_each_column():
    seconds = 1_725_235_200 + 3600 * np.arange(ROWS)
    hour = np.arange(ROWS) % 24
    columns = {name: own + 30 * (hour == at) for at, (name, own) in enumerate(noise().items())}
    columns["m3"][24 * 50 + 3] -= 30
    time = np.datetime_as_string(seconds.astype("datetime64[s]")).tolist()
    [found] = alarms({"time": time} | columns)
    assert (found["start"], found["direction"]) == (1203, "down")
    assert found["columns"].split(";")[0] == "m3"


def test_counters_are_judged_beside_gauges():
    columns = noise()
    gains = 100 + columns["m0"]
    gains[700] = 0
    columns["m0"] = gains.cumsum()
    with pytest.warns(SurpriseWarning, match='column "m0" only ever grows'):
        alarms(columns)
    [found] = alarms(columns, counter=True)
    assert (found["start"], found["observed"]) == (700, 0)


@pytest.mark.parametrize("rows", [12, 13, 40])
def test_a_few_rows_are_enough(rows):
    columns = {name: own[:rows] for name, own in noise(3).items()}
    assert alarms(columns) == []
    columns["m1"][7] = 80
    assert [one["start"] for one in alarms(columns)] == [7]


def test_a_table_of_constants_has_no_finding():
    table = pa.table({"a": np.ones(100), "b": np.zeros(100)})
    assert not len(stages.detect(table))
