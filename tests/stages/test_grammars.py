import numpy as np
import pytest

from surprise_cli import plot, report, stages, tables
from surprise_cli.errors import DataError
from surprise_cli.shell.tasks import Outcome
from surprise_cli.tables.kinds import require_kind
from tests import signals

TOY = ["abc", "abc", "cba", "xxx", "abc", "abc", "cba"]


def grammar_of(symbols):
    return stages.sequitur(tables.from_symbols(symbols))


def test_the_papers_toy_has_one_rule():
    grammar = grammar_of(TOY)
    assert grammar["rules"].to_pylist() == ["1:3", None, None, None, "1:3", None, None]
    assert stages.density(grammar)["density"].to_pylist() == [1, 1, 1, 0, 1, 1, 1]
    assert signals.spans_of(stages.density(grammar, top=3)) == [(3, 4)]


def test_rules_give_their_expansion_and_both_counts():
    listed = stages.rules(grammar_of("abcdbcabcd"))
    assert [list(row.values()) for row in listed.to_pylist()] == [
        [1, "bc", 2, 3, 2, 2, 2, "b c"],
        [2, "abcd", 4, 2, 1, 2, 4, "a R2 d"],
    ]
    places = stages.rules(grammar_of("abcdbcabcd"), occurrences=True, top=1)
    assert signals.spans_of(places) == [(1, 3), (4, 6), (7, 9)]


def test_a_grammar_without_rules_lists_none():
    assert len(stages.rules(grammar_of("abc"))) == 0
    assert len(stages.rules(grammar_of("abc"), occurrences=True)) == 0


def test_density_counts_every_occurrence_over_a_sample():
    grammar = signals.grammar_of(signals.wave(noise=0.2), window=30)
    expected = np.zeros(len(grammar), dtype=int)
    for start, end in signals.spans_of(stages.rules(grammar, occurrences=True)):
        expected[start:end] += 1
    assert stages.density(grammar)["density"].to_pylist() == expected.tolist()


def test_the_anomaly_is_found_and_not_an_end_or_a_gap():
    values = signals.with_bump(signals.wave(4000), 2500, 50)
    values[1000] = np.nan
    [(start, end)] = signals.spans_of(stages.density(signals.grammar_of(values, window=50), top=1))
    assert 2400 < start < 2525 < end < 2650


def test_tokens_are_reduced_only_where_windows_overlap():
    def count(table):
        return len(table) - table["symbol"].null_count

    assert count(signals.grammar_of(signals.wave(), window=50)) < 1000
    assert count(signals.grammar_of(signals.wave(), window=2, method="segments")) == 1000


@pytest.mark.parametrize("stage", [stages.density, stages.rra, stages.rules, stages.prune])
@pytest.mark.parametrize("cell", ["1:9999", "0:3", "1:0", "1:-3", "99999999999:2", "x", "1:2 1:2"])
def test_impossible_rules_are_refused(stage, cell):
    grammar = signals.grammar_of(signals.wave(300), window=20)
    cells = [cell, *grammar["rules"].to_pylist()[1:]]
    with pytest.raises(DataError, match='column "rules" does not fit'):
        stage(grammar.drop_columns("rules").append_column("rules", [cells]))


def test_a_grammar_that_was_cut_short_is_refused():
    with pytest.raises(DataError, match="cut short: it was made with 7 rows, and it has 5"):
        stages.density(grammar_of(TOY)[:5])


def test_repair_writes_the_table_of_sequitur():
    assert stages.repair(tables.from_symbols(TOY)) == grammar_of(TOY)


@pytest.mark.parametrize("reduce", [None, "none", "mindist"])
def test_repair_and_prune_keep_the_tokens_and_the_anomaly(reduce):
    values = signals.with_bump(signals.wave(2000), 1500, 50)
    values[500] = np.nan
    symbols = stages.discretize(tables.from_values(values), window=50)
    grammar = stages.repair(symbols, reduce=reduce)
    pruned = stages.prune(grammar)
    tokens = stages.sequitur(symbols, reduce=reduce).drop_columns("rules").to_pylist()
    for table in (grammar, pruned):
        assert repr(table.drop_columns("rules").to_pylist()) == repr(tokens)
        assert plot.as_text(table)
    assert stages.prune(pruned)["rules"] == pruned["rules"]
    uncovered = [np.array(stages.density(table)["density"]) == 0 for table in (grammar, pruned)]
    assert np.array_equal(*uncovered)
    if reduce is None:
        assert len(stages.rules(pruned)) < len(stages.rules(grammar))
        for table in (grammar, pruned):
            [(start, end)] = signals.spans_of(stages.rra(table, top=1))
            assert start < 1550 and end > 1500


def test_prune_drops_a_rule_that_later_ones_make_redundant():
    # `abc` covers most and is taken first, but lies only within the two longer rules.
    grammar = stages.repair(tables.from_symbols("abcx1abcx2abcy3abcy"))
    assert stages.rules(grammar)["pattern"].to_pylist() == ["abc", "abcx", "abcy"]
    with report.heard_by(heard := Outcome()):
        listed = stages.rules(stages.prune(grammar))
    assert [text for _, text in heard.reports] == ["kept 2 of 3 rules."]
    assert listed["body"].to_pylist() == ["a b c x", "a b c y"]
    assert listed["rule"].to_pylist() == [1, 2]


def test_prune_leaves_a_grammar_without_rules_as_it_is():
    assert stages.prune(grammar_of("abc")) == grammar_of("abc")


def test_symbols_are_sent_to_either_command_that_makes_a_grammar():
    with pytest.raises(
        DataError, match=r"sequitur and repair make one\. Try:\n.*surprise sequitur"
    ):
        require_kind(["symbol"], tables.Kind.GRAMMAR)
    with pytest.raises(DataError, match=r"sequitur and repair make one\. Pass stages.sequitur"):
        stages.prune(tables.from_symbols("abab"))
