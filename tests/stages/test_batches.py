"""Series that are worked on in one batch get what each would get alone."""

import inspect

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import report, stages
from surprise_cli.errors import DataError
from surprise_cli.report import SurpriseWarning
from surprise_cli.shell.tasks import Outcome, Task, perform
from surprise_cli.stages.trees import read_parts
from surprise_cli.tables.kinds import batch, series
from surprise_cli.tables.kinds.tokens import read_tokens
from surprise_cli.tables.reference import Reference
from tests.commands.test_log_tables import TEXTS, log

SYMBOLS = st.sampled_from([["a", "b"], ["a", "b", "c", ""], ["a", "bb", "a b"], ["z"]])
TRACE = SYMBOLS.flatmap(lambda own: st.lists(st.sampled_from(own), min_size=1, max_size=9))
TRACES = st.lists(st.builds(list.__mul__, TRACE, st.integers(1, 4)), min_size=2, max_size=4)
SELECTION = st.sampled_from([{}, {"top": 2}, {"threshold": 0.4}])


def table_of(traces, prefix="s"):
    names = [f"{prefix}{at}" for at, trace in enumerate(traces) for _ in trace]
    return pa.table({"series": names, "symbol": [one for trace in traces for one in trace]})


def same_as_alone(stage, table, **options):
    """The result of all series together, after comparing its rows and reports with theirs alone."""
    parts = list(series.split(table))

    def work(part):
        return stage(part, **options)

    together = perform(work, Task(table, "", count=len(parts)))
    alone = [perform(work, Task(part, "")) for part in parts]
    assert together.reports == [said for one in alone for said in one.reports]
    rows = [row for one in alone if one.table for row in one.table.to_pylist()]
    assert (together.table.to_pylist() if together.table else []) == rows
    return together.table


@settings(max_examples=25, deadline=None)
@given(
    TRACES,
    TRACES,
    st.sampled_from("ssn"),
    st.sampled_from(["auto", "all", 2, 5]),
    st.sampled_from([None, 4]),
    SELECTION,
)
def test_tarzan_against_namesakes_or_all(traces, normal, prefix, length, block, selection):
    reference = Reference(table_of(normal, prefix))
    options = {"reference": reference, "length": length, "block": block, **selection}
    same_as_alone(stages.tarzan, table_of(traces), **options)


@settings(max_examples=12, deadline=None)
@given(TRACES, st.sampled_from([None, "exact"]), SELECTION, st.booleans())
def test_trees_and_grammars_and_what_reads_them(traces, reduce, selection, occurrences):
    listing = {"occurrences": occurrences, "top": selection.get("top")}
    if trees := same_as_alone(stages.build_tree, table_of(traces), reduce=reduce):
        same_as_alone(stages.words, trees, **listing)
        same_as_alone(stages.words, trees, find="a b", occurrences=occurrences)
        same_as_alone(stages.tarzan, trees, reference=trees, length="all")
    if grammars := same_as_alone(stages.sequitur, table_of(traces), reduce=reduce):
        same_as_alone(stages.rules, grammars, **listing)
        same_as_alone(stages.density, grammars, **selection)


@settings(max_examples=15, deadline=None)
@given(TRACES, st.sampled_from([None, "exact"]))
def test_repair_and_prune(traces, reduce):
    if grammars := same_as_alone(stages.repair, table_of(traces), reduce=reduce):
        same_as_alone(stages.rules, same_as_alone(stages.prune, grammars))


def test_windows_of_several_lengths_and_breaks():
    waves = [np.sin(np.arange(90) / period) for period in (1, 2, 1)]
    breaks = np.arange(90) == 40
    parts = [
        series.named(
            stages.discretize(pa.table({"value": wave, "break": breaks}), window=window), f"s{at}"
        )
        for at, (wave, window) in enumerate(zip(waves, (6, 12, 6), strict=True))
    ]
    same_as_alone(stages.density, same_as_alone(stages.sequitur, series.join(parts)), top=2)
    same_as_alone(stages.words, same_as_alone(stages.build_tree, series.join(parts)), length=2)


@pytest.mark.parametrize("texts", [TEXTS, TEXTS | {"a": "close <*>"}])
def test_each_log_keeps_its_lines_and_templates(texts):
    logs = series.join(
        [series.named(log("abca..bc"), "x"), series.named(log("dab.ab", texts), "y")]
    )
    same_as_alone(stages.tarzan, logs, reference=log("abcabc"), length=2)
    same_as_alone(stages.rules, same_as_alone(stages.sequitur, logs), occurrences=True)
    for own, part in zip(read_parts(list(series.split(logs)))[0], series.split(logs), strict=True):
        alone = read_tokens(part)
        assert (own.texts, own.alphabet, own.recipe) == (alone.texts, alone.alphabet, alone.recipe)
        assert np.array_equal(own.codes, alone.codes)


@pytest.mark.parametrize("column", ["start", "end", "rank", "lcp"])
def test_a_damaged_series_is_found_among_many(column):
    trees = stages.build_tree(table_of([list("abcab")] * 40))
    cells = trees[column].to_pylist()
    cells[17 * 5 + 1] += 1
    damaged = trees.set_column(trees.column_names.index(column), column, pa.array(cells))
    assert len(set(same_as_alone(stages.words, damaged)["series"].to_pylist())) == 39
    with pytest.raises(DataError, match='series "s17"'):
        stages.words(damaged)


def test_batches_are_bounded_and_a_long_series_is_alone():
    lengths = [1] * (batch.MOST_SERIES + 1) + [batch.MOST_ROWS + 1, 2, 3]
    parts = batch.Batch.of(table_of([["a"] * length for length in lengths])).in_parts()
    assert [len(part) for part in parts] == [batch.MOST_SERIES, 1, 1, 2]


def test_python_gets_a_repeated_warning_a_few_times():
    with pytest.warns(SurpriseWarning) as caught:
        stages.density(stages.sequitur(table_of([list("abc")] * 100)))
    assert len(caught) == 6
    assert str(caught[-1].message).startswith('series "s5" and 94 more: the grammar has no rules')


def test_a_reference_that_fails_is_prepared_once():
    reference, calls = Reference(table_of([["a"]]), "normal.csv"), []

    def prepare(parts):
        calls.append(parts)
        raise DataError("it is damaged.")

    for _ in range(3):
        with pytest.raises(DataError, match=r"^the reference normal\.csv: it is damaged\.$"):
            reference.prepared(None, prepare)
    assert len(calls) == 1


def test_notes_name_their_series():
    with report.heard_by(heard := Outcome()):
        stages.sequitur(table_of([list("abab"), list("a")]))
    assert [text for _, text in heard.reports] == [
        'series "s0": 4 tokens, 1 rule.',
        'series "s1": 1 token, 0 rules.',
    ]


def test_help_shows_that_a_stage_takes_a_table():
    assert next(iter(inspect.signature(stages.tarzan).parameters.values())).annotation is pa.Table
