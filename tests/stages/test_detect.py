import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import cores, stages, tables
from surprise_cli.errors import DataError, SettingError
from tests import signals
from tests.running import SAMPLES

REASONS = {
    "spike": "spike",
    "level shift": "level",
    "dropout": "flat",
    "noise burst": "noise",
    "stretched cycle": "shape",
    "reversed cycle": "shape",
}


def detect(values, reference=None, **settings):
    reference = None if reference is None else tables.from_values(reference)
    return stages.detect(tables.from_values(values), reference=reference, **settings).to_pylist()


def is_at(finding, start, end, slack=60):
    return start - slack <= finding["start"] < end and start < finding["end"] <= end + slack


@pytest.mark.parametrize("kind", signals.KINDS)
@pytest.mark.parametrize("seed", [10, 11])
def test_each_kind_raises_one_alarm_with_its_own_extent(kind, seed):
    values, (start, end) = signals.anomalous(kind, seed, start=2000 + 31 * seed)
    [found] = detect(values, threshold=1)
    assert is_at(found, start, end, slack=5 + (end - start) // 2)
    assert found["end"] - found["start"] >= (end - start) // 2
    assert found["reason"] == REASONS.get(kind, found["reason"])


@pytest.mark.parametrize("kind", signals.KINDS)
@pytest.mark.parametrize("copies", [2, 3])
def test_equal_anomalies_do_not_cancel(kind, copies):
    made = [signals.anomalous(kind, seed, length=2400, start=1213) for seed in range(copies)]
    if kind == "stretched cycle":  # which leaves the wave half a period late
        made = [(values[:2360], span) for values, span in made]
    *found, next_best = detect(np.concatenate([values for values, _ in made]), top=copies + 1)
    for copy, finding in enumerate(sorted(found, key=lambda one: one["start"])):
        values, (start, end) = made[copy]
        assert is_at(finding, copy * len(values) + start, copy * len(values) + end, slack=2 * 80)
        assert finding["score"] > max(0.7, 2 * next_best["score"])


def test_anomalies_of_different_kinds_each_raise_an_alarm():
    values = np.concatenate(
        [signals.anomalous(kind, length=1600, start=813)[0] for kind in signals.KINDS[:5]]
    )
    assert sorted(found["start"] // 1600 for found in detect(values, threshold=1)) == [
        0,
        1,
        2,
        3,
        4,
    ]


def normal_series(seed):
    random = np.random.default_rng(seed)
    length = int(random.choice([100, 500, 3000]))
    return [
        signals.wave(length, random.uniform(8, length / 8), random.choice([0, 0.02, 0.3]), seed),
        random.normal(size=length),
        random.poisson(random.choice([1, 20]), length),
        (np.arange(length) // 12 % 2) + random.normal(0, 0.05, length),
    ][seed % 4]


def test_normal_series_seldom_raise_an_alarm():
    alone = [seed for seed in range(60) if detect(normal_series(seed), threshold=1)]
    halves = [
        seed
        for seed in range(60)
        if detect(values := normal_series(seed), reference_until=len(values) // 2, threshold=1)
    ]
    assert len(alone) <= 3 and len(halves) <= 3, (alone, halves)


@pytest.mark.parametrize(
    ("values", "at"),
    [
        (signals.wave(100, 10) + 3 * (np.arange(100) == 61), 61),
        (np.random.default_rng(0).poisson(4, 1000) + 25 * (np.arange(1000) == 700), 700),
        (np.random.default_rng(0).normal(size=1500) + 6 * (np.arange(1500) >= 900), 900),
        ((np.arange(2000) // 20 % 2) * (np.abs(np.arange(2000) - 1230) > 15), 1230),
        (np.arange(1000) == 400, 400),
        (np.arange(1000) * 0.1 + 2 * (np.arange(1000) == 400), 400),
    ],
    ids=["100 samples", "counts", "a step", "a square wave", "one blip", "a ramp"],
)
def test_it_works_on_more_than_long_waves(values, at):
    assert is_at(detect(values)[0], at - 15, at + 15, slack=45)


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x + 0.7,
        lambda x: x * 2,
        lambda x: x * 0.3,
        lambda x: x * 0 + 0.1,
        lambda x: np.repeat(x, 2)[: len(x)],
    ],
)
@pytest.mark.parametrize("length", [200, 2000])
def test_a_day_that_is_odd_all_over_raises_an_alarm(change, length):
    normal, today = signals.wave(3000, noise=0.05), signals.wave(length, noise=0.05, seed=1)
    assert not detect(today, normal, threshold=1)
    assert detect(change(today), normal, threshold=1)


def test_what_the_reference_holds_is_not_reported():
    (first, _), (second, span) = (
        signals.anomalous(kind, seed) for seed, kind in enumerate(["dropout", "spike"])
    )
    values = np.append(first, second)
    [found] = detect(values, reference_until=4000, threshold=1)
    assert is_at(found, 4000 + span[0], 4000 + span[1])
    assert all(one["start"] >= 4000 for one in detect(values, reference_until=4000, top=50))
    twice = np.append(first, signals.anomalous("dropout", 4)[0])
    again, clean = signals.anomalous("dropout", 5)[0], np.append(second[:2400], second[2560:])
    assert detect(again, twice)[0]["score"] < detect(again, clean)[0]["score"] / 2


@pytest.mark.parametrize("until", ["2026-03-30", "2026-03-30T00:00:00", "30.03.2026 00:00", "2688"])
def test_the_reference_may_end_at_a_time(until):
    load = tables.read(SAMPLES / "load.csv")
    assert stages.detect(load, reference_until=until).equals(
        stages.detect(load, reference_until=2688)
    )


@pytest.mark.parametrize(
    ("until", "error"),
    [("2031-01-01", DataError), (99999, DataError), (5, DataError), ("soon", SettingError)],
)
def test_a_reference_that_leaves_nothing_is_refused(until, error):
    with pytest.raises(error, match="--reference-until"):
        stages.detect(tables.read(SAMPLES / "load.csv"), reference_until=until)


def test_findings_span_no_gap_and_no_other_finding():
    values, span = signals.anomalous("noise burst")
    values[[5, 1000, 2580]] = values[3000:3100] = np.nan
    found = detect(values, top=100)
    assert is_at(found[0], *span)
    covered = np.concatenate([np.arange(one["start"], one["end"]) for one in found])
    assert len(set(covered)) == len(covered)
    assert not np.isnan(values[covered]).any()
    assert [one["score"] for one in found] == sorted((one["score"] for one in found), reverse=True)


def test_scores_peak_on_the_finding():
    values, _ = signals.anomalous("dropout")
    values[7] = np.nan
    score, [best] = [row["score"] for row in detect(values, scores=True)], detect(values, top=1)
    assert len(score) == len(values) and score[7] is None
    assert [at for at, one in enumerate(score) if one and one >= 1] == list(
        range(best["start"], best["end"])
    )
    assert max(filter(None, score)) == best["score"]


@pytest.mark.parametrize("change", [lambda x: x * 1e-9, lambda x: x + 1e9])
def test_units_change_nothing(change):
    values, _ = signals.anomalous("reversed cycle")
    [plain], [changed] = detect(values, top=1), detect(change(values), top=1)
    assert changed == plain | {
        "score": pytest.approx(plain["score"], rel=0.02),
        "observed": change(plain["observed"]),
        "expected": pytest.approx(change(plain["expected"]), abs=(change(1) - change(0)) / 100),
    }


def test_a_huge_spike_hides_no_other_anomaly():
    values, span = signals.anomalous("reversed cycle")
    values[700] = 1e12
    first, second = sorted(detect(values, threshold=1), key=lambda one: one["start"])
    assert is_at(first, 700, 701, slack=2) and is_at(second, *span)


@pytest.mark.parametrize(
    "values", [np.full(900, 0.3), np.arange(900) * 0.1, 1e9 + np.arange(900) * 0.1]
)
def test_a_constant_and_a_ramp_have_no_finding(values):
    assert detect(values) == []
    assert {row["score"] for row in detect(values, scores=True)} == {0}


def test_too_few_samples_are_refused():
    with pytest.raises(DataError, match="has 11 samples, too few"):
        detect(np.arange(11))
    with pytest.raises(DataError, match="has 1 sample, too few"):
        detect([1.0])


def test_threads_change_nothing():
    table, results = pa.table({"value": signals.anomalous("dip")[0]}), []
    for jobs in (1, 4):
        with cores.limit(jobs):
            results.append(stages.detect(table, top=20))
    assert results[0].equals(results[1])


@pytest.mark.parametrize(
    "today", [[1e6], [50.0] * 3, [*signals.wave(40), np.nan, 1e3, np.nan, 0.1]]
)
def test_an_absurd_value_raises_an_alarm_with_little_around_it(today):
    assert detect(today, signals.wave(), threshold=1)


def test_beside_a_reference_many_equal_spikes_each_raise_an_alarm():
    values = signals.wave(seed=1) + 5 * (np.arange(2000) % 190 == 120)
    assert sorted(
        one["start"] // 190 for one in detect(values, signals.wave(), threshold=1)
    ) == list(range(10))


@pytest.mark.parametrize(
    ("start", "end", "reference"),
    [(1000, 2000, signals.wave()), (800, 1100, None), (0, 2000, signals.wave())],
)
def test_a_changed_level_is_one_finding_over_all_of_it(start, end, reference):
    values = signals.wave(seed=1)
    values[start:end] += 5
    [found] = detect(values, reference, threshold=1)
    assert (found["reason"], found["start"], found["end"]) == (
        "level",
        pytest.approx(start, abs=9),
        pytest.approx(end, abs=9),
    )


@pytest.mark.parametrize("change", [-0.4, 0.6])
def test_a_slow_change_of_the_amplitude_is_named(change):
    time = np.arange(4000)
    fade = 1 + change * np.exp(-(((time - 2500) / 150) ** 2))
    [found] = detect(
        signals.wave(4000, noise=0) * fade + signals.wave(4000, np.inf, 0.05), threshold=1
    )
    assert found["reason"] == "amplitude" and is_at(found, 2350, 2650, slack=150)


@pytest.mark.parametrize("seed", range(4))
def test_among_many_bursts_the_highest_comes_first(seed):
    random = np.random.default_rng(seed)
    values = random.poisson(20, 6000).astype(float)
    for start in range(150, 5900, 290):
        length = random.integers(8, 40)
        values[start : start + length] += random.uniform(50, 200) * np.hanning(length)
    values[3200:3220] += 230 * np.hanning(20)
    assert is_at(detect(values)[0], 3200, 3220)


@pytest.mark.parametrize("seed", range(4))
def test_a_cut_in_a_smooth_series_that_never_repeats_is_found(seed):
    kernel = np.hanning(40)
    smooth = np.convolve(np.random.default_rng(seed).normal(size=5000), kernel, "valid")
    values = np.convolve(smooth, kernel, "valid")
    values[2500:] -= np.exp(-np.arange(len(values) - 2500) / 30) * 0.02 * np.abs(values).std()
    assert is_at(detect(values)[0], 2495, 2520)


@pytest.mark.parametrize("seed", range(4))
def test_a_blunted_peak_is_found(seed):
    random = np.random.default_rng(seed)
    beats = [random.uniform(0.7, 1.3) * np.exp(-np.abs(np.arange(-40, 40)) / 4) for _ in range(60)]
    beats[37] = np.convolve(beats[37], np.hanning(7) / 3, "same")
    values = np.concatenate(beats) + random.normal(0, 0.01, 4800)
    assert is_at(detect(values)[0], 37 * 80, 38 * 80)


def test_a_day_of_twice_the_amplitude_is_named():
    today = 2 * signals.wave(noise=0) + signals.wave(2000, np.inf, 0.1, seed=1)
    found = detect(today, signals.wave(noise=0.1), threshold=1)
    assert [one["reason"] for one in found] == ["amplitude"]


def test_an_outage_in_a_short_day_is_a_place_and_not_the_whole_day():
    normal, today = (tables.read(SAMPLES / f"{name}.csv") for name in ("normal", "today"))
    [found] = stages.detect(today, reference=normal, threshold=1).to_pylist()
    assert is_at(found, 60, 80) and found["end"] - found["start"] < 48


@pytest.mark.parametrize("length", [8, 20, 35])
@pytest.mark.parametrize("gap", [None, 2470, 2700])
def test_an_outage_is_neither_smeared_nor_cut_down_to_an_edge(length, gap):
    values = signals.wave(4000, period=100, noise=0.05)
    values[2505 : 2505 + length] = np.random.default_rng(1).normal(-1, 0.05, length)
    if gap:
        values[gap] = np.nan
    [found] = detect(values, threshold=1)
    assert (found["start"], found["end"]) == pytest.approx((2505, 2505 + length), abs=2)
    assert found["reason"] != "spike"


def test_the_outage_of_the_demo_has_its_own_ends():
    [found] = stages.detect(tables.read(SAMPLES / "load.csv"), threshold=1).to_pylist()
    assert (found["start"], found["end"]) == (3612, 3632)
