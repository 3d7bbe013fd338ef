"""`rra --scores` and `density --minimal`, and the figures of Senin et al. that they repeat."""

from itertools import groupby

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import plot, stages, tables
from surprise_cli.errors import SurpriseError
from tests import signals
from tests.naive import distances
from tests.public_data import DATA, PAPER_SERIES, needs_data
from tests.stages.test_rra import candidates_in

OWN = ("end", "distance", "neighbor", "rule", "frequency")
# Where the paper puts the two anomalies.
ST_INTERVAL, DETOUR = (462, 485), (11769, 11778)


def numbers(column):
    return np.array(column.to_pylist(), dtype=float)


def holds(span, label):
    return span[0] <= label[0] and label[1] <= span[1]


def assert_findings_are_among(scores, findings):
    rows = scores.take(findings["start"])
    assert rows.select(OWN).to_pylist() == findings.select(OWN).to_pylist()
    assert (numbers(rows["score"]) >= numbers(findings["score"])).all()
    assert not len(findings) or np.nanmax(numbers(scores["score"])) == findings["score"][0].as_py()


@settings(max_examples=25)
@given(signals.series(60, 200), st.sampled_from(["all", "rules"]), st.booleans())
def test_a_sample_has_the_best_score_of_the_candidates_that_cover_it(values, neighbors, raw):
    grammar = signals.grammar_of(values, window=8, paa=3, alphabet=3)
    candidates = candidates_in(grammar)
    starts = np.isin(np.arange(len(values)), [start for start, _ in candidates])
    floor, allowed = distances.floor_of(values, 8, 0.01), starts if neighbors == "rules" else None
    expected = np.full(len(values), np.nan)
    nearest = distances.nearest_matches(values, candidates, floor, allowed, raw)
    for (start, end), distance in zip(candidates, nearest, strict=True):
        if distance < np.inf:
            expected[start:end] = np.fmax(expected[start:end], distance / (end - start))
    scores = stages.rra(grammar, neighbors=neighbors, raw=raw, scores=True)
    assert numbers(scores["score"]) == pytest.approx(expected, abs=1e-6, nan_ok=True)
    assert_findings_are_among(
        scores, stages.rra(grammar, neighbors=neighbors, raw=raw, threshold=0)
    )


def test_scores_count_rows_across_breaks_in_time():
    series = tables.from_values(signals.with_bump(signals.wave(900), 700))
    series = series.append_column("break", pa.array(np.isin(np.arange(900), [200, 410])))
    grammar = stages.sequitur(stages.discretize(series, window=50))
    scores = stages.rra(grammar, scores=True)
    assert scores["start"].to_pylist() == list(range(900))
    assert_findings_are_among(scores, stages.rra(grammar, threshold=0))


def test_scores_are_drawn_and_judged_as_their_findings_are(tmp_path):
    grammar = signals.grammar_of(signals.with_bump(signals.wave(noise=0.1), 700), window=50)
    tables.write(stages.rra(grammar, scores=True), tmp_path / "scores.csv")
    scores = tables.read(tmp_path / "scores.csv")
    assert scores.column_names == ["start", "end", "value", *OWN[1:], "score"]
    assert " distance|" in plot.as_text(scores, ascii=True)
    labels = pa.table({"start": [670], "end": [755], "rows": [2000]})
    same = ["findings", "top1", "precision", "recall", "mcc"]
    judged = stages.evaluate(scores, labels=labels)
    assert judged.select(same) == stages.evaluate(stages.rra(grammar), labels=labels).select(same)
    assert judged["top1"][0].as_py() == 1 and judged["auprc"][0].as_py() > 0.2


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_series_without_any_match_has_empty_scores():
    scores = stages.rra(signals.grammar_of(signals.wave(60), window=50), scores=True)
    assert scores["score"].null_count == scores["distance"].null_count == 60


def test_scores_take_no_top():
    with pytest.raises(SurpriseError, match="Leave out --top"):
        stages.rra(signals.grammar_of(signals.wave(300), window=50), scores=True, top=1)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=40)
@given(signals.series(60, 300))
def test_minimal_intervals_are_the_bottoms_of_the_dips(values):
    grammar = signals.grammar_of(values, window=8, paa=3, alphabet=3)
    curves = stages.density(grammar)
    density, score = curves["density"].to_pylist(), numbers(curves["score"])
    expected = []
    for dip in stages.density(grammar, threshold=0).to_pylist():
        for _, run in groupby(range(dip["start"], dip["end"]), density.__getitem__):
            if score[rows := list(run)].max() == dip["score"]:
                expected.append((rows[0], rows[-1] + 1))
    assert signals.spans_of(stages.density(grammar, minimal=True, threshold=0)) == expected
    assert signals.spans_of(stages.density(grammar, minimal=True, top=2)) == expected[:2]
    lowest = [
        span for span in expected if score[slice(*span)].max() == score[slice(*expected[0])].max()
    ]
    assert signals.spans_of(stages.density(grammar, minimal=True)) == lowest


def test_each_series_gets_all_of_its_lowest_intervals():
    texts = {"one": "abcdabcdXabcdYZabcd", "two": "efgefgQefg"}
    names = [name for name, text in texts.items() for _ in text]
    symbols = pa.table({"series": names, "symbol": list("".join(texts.values()))})
    found = stages.density(stages.sequitur(symbols), minimal=True)
    assert signals.spans_of(found) == [(8, 9), (13, 15), (6, 7)]
    assert found["rank"].to_pylist() == [1, 2, 1]


def paper_grammar(name, **settings):
    series = tables.read(DATA / "discords" / name)
    return stages.sequitur(stages.discretize(series, **PAPER_SERIES[name]), **settings)


@needs_data
def test_figure_2_has_the_lowest_density_and_the_largest_distance_at_the_odd_beat():
    grammar = paper_grammar("ecg-0606.txt")
    [interval] = signals.spans_of(stages.density(grammar, minimal=True))
    assert holds(ST_INTERVAL, interval)
    scores = stages.rra(grammar, scores=True)
    start = int(np.nanargmax(numbers(scores["distance"])))
    assert holds((start, scores["end"][start].as_py()), ST_INTERVAL)


@needs_data
def test_the_odd_beat_is_second_only_because_its_candidate_is_longer():
    grammar = paper_grammar("ecg-0606.txt")
    found = stages.rra(grammar, top=2)
    assert signals.spans_of(found) == [(299, 419), (437, 574)]
    assert found["distance"].to_pylist() == pytest.approx([3.317, 3.653], abs=1e-3)
    unreduced = paper_grammar("ecg-0606.txt", reduce="none")
    assert signals.spans_of(stages.rra(unreduced, top=1)) == [(430, 551)]
    assert signals.spans_of(stages.rra(grammar, neighbors="rules", top=1)) == [(352, 478)]


@needs_data
def test_figure_3_ranks_the_weeks_by_its_distances():
    grammar = paper_grammar("dutch-power.txt")
    assert_findings_are_among(stages.rra(grammar, scores=True), stages.rra(grammar, top=10))


@needs_data
def test_figure_7_has_no_rule_on_the_detour():
    theirs = stages.density(paper_grammar("commute.txt"), minimal=True)
    assert signals.spans_of(theirs)[0] == (11763, 11777)
    series = stages.hilbert(tables.read(DATA / "gps/commute.csv", tables.Kind.TRACK))
    grammar = stages.sequitur(stages.discretize(series, **PAPER_SERIES["commute.txt"]))
    ours = stages.density(grammar, minimal=True)
    assert signals.spans_of(ours) == [(6924, 7062), (11682, 11888)]
    assert holds(signals.spans_of(ours)[1], DETOUR) and ours["density"].to_pylist() == [0, 0]
