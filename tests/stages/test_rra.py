import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surprise_cli import stages, tables
from tests import signals
from tests.naive import distances
from tests.public_data import DATA, PAPER_SERIES, needs_data


def candidates_in(grammar):
    """The rule occurrences and the runs between them, read from the table as a user would."""
    tokens = [row for row in grammar.to_pylist() if row["symbol"]]
    found, covered_until, in_run = [], 0, False
    for at, token in enumerate(tokens):
        for occurrence in (token["rules"] or "").split():
            last = at + int(occurrence.split(":")[1]) - 1
            found.append((token["start"], tokens[last]["end"]))
            covered_until = max(covered_until, last + 1)
        if at >= covered_until:
            continues = in_run and token["start"] <= found[-1][1]
            found.append((found.pop()[0] if continues else token["start"], token["end"]))
        in_run = at >= covered_until
    return found


@given(
    signals.series(60, 400), st.integers(6, 15), st.sampled_from(["all", "rules"]), st.booleans()
)
def test_the_ranking_is_that_of_the_definition(values, window, neighbors, raw):
    grammar = signals.grammar_of(values, window=window, paa=3, alphabet=3)
    candidates = candidates_in(grammar)
    starts = np.isin(np.arange(len(values)), [start for start, _ in candidates])
    expected = distances.discords(
        values,
        candidates,
        distances.floor_of(values, window, 0.01),
        allowed=starts if neighbors == "rules" else None,
        by_length=True,
        raw=raw,
    )
    found = stages.rra(grammar, neighbors=neighbors, raw=raw, threshold=0)
    assert signals.spans_of(found) == [(start, end) for start, end, _ in expected]
    scores = [distance / (end - start) for start, end, distance in expected]
    assert found["score"].to_pylist() == pytest.approx(scores, abs=1e-6)


@needs_data
def test_the_papers_series_give_true_distances_and_cover_the_exact_discord():
    rows = csv.DictReader((DATA / "discords/expected.csv").read_text().splitlines())
    exact = {row["file"]: int(row["start"]) for row in rows if row["rank"] == "1"}
    covering = {}
    for name, settings in PAPER_SERIES.items():
        values, window = np.loadtxt(DATA / "discords" / name), settings["window"]
        found = stages.rra(signals.grammar_of(values, **settings, flat=0), flat=0)
        spans = signals.spans_of(found)
        for (start, end), distance in zip(spans, found["distance"].to_pylist(), strict=True):
            assert distance == pytest.approx(nearest_by_correlation(values, start, end), abs=1e-4)
        shared = [min(end, exact[name] + window) - max(start, exact[name]) for start, end in spans]
        covering[name] = [rank for rank, part in enumerate(shared, 1) if part >= window / 2]
    assert sum(map(bool, covering.values())) >= 13
    assert covering["ecg-300.txt"] == [2]


def nearest_by_correlation(values, start, end):
    if len(values) < 10_000:
        return distances.profile(values, start, end, 0).min()
    length, values = end - start, values - values.mean()
    query = distances.normalized(values[start:end], 0)
    mean, square = (np.correlate(x, np.ones(length)) / length for x in (values, values**2))
    deviation = np.sqrt(np.maximum(square - mean**2, 1e-9 * values.var()))
    correlation = np.correlate(values, query) / (length * deviation)
    correlation[max(0, start - length + 1) : end] = -1
    return np.sqrt(2 * length * (1 - correlation.max()))


def test_findings_name_their_rule_and_its_frequency():
    grammar = signals.grammar_of(signals.wave(noise=0.2), window=50)
    observed = {row["rule"]: row["observed"] for row in stages.rules(grammar).to_pylist()}
    found = stages.rra(grammar, top=10).to_pylist()
    assert [row["frequency"] for row in found] == [observed.get(row["rule"], 0) for row in found]
    assert any(row["rule"] for row in found)


def test_symbols_without_values_are_refused():
    with pytest.raises(ValueError, match='no column "value"'):
        stages.rra(stages.sequitur(tables.from_symbols("abcabc")))
