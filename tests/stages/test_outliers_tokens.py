import numpy as np
import pyarrow as pa
import pytest

from benchmarks.parts import outliers as benchmark
from surprise_cli import stages, tables
from surprise_cli.errors import DataError, SettingError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables.kinds import series
from tests.public_data import needs_data

ORDER = "open auth reserve charge save close"
BROWSE = "open auth list close"
NORMAL = [ORDER, BROWSE] * 30


def traces(texts, prefix="t"):
    """A series for each text of words, in which `_` is a gap."""
    rows = [(f"{prefix}{at}", word) for at, text in enumerate(texts) for word in text.split()]
    symbols = [word.strip("_") for _, word in rows]
    return pa.table({"series": [name for name, _ in rows], "symbol": symbols})


def alarms(table, **settings):
    return stages.outliers(table, threshold=1, **settings).to_pylist()


@pytest.mark.parametrize("with_reference", [True, False])
@pytest.mark.parametrize(
    ("odd", "reason", "rows", "word"),
    [
        ("open auth reserve charge panic save close", "new", (4, 5), "panic"),
        ("open auth reserve save close", "missing", (2, 4), "charge"),
        ("open auth reserve charge", "missing", (3, 4), "save close"),
        ("auth reserve charge save close", "missing", (0, 1), "open"),
        ("open auth charge reserve save close", "order", (1, 5), "auth charge reserve save"),
        ("open auth reserve charge charge save close", "order", (3, 5), "charge charge"),
        ("open auth reserve charge list save close", "extra", (4, 5), "list"),
        ("_", "missing", (0, 1), BROWSE),
    ],
)
def test_a_fault_is_the_only_alarm_and_is_named(odd, reason, rows, word, with_reference):
    reference = traces(NORMAL, "n") if with_reference else None
    [found] = alarms(traces([*NORMAL[:9], odd, *NORMAL[9:]]), reference=reference)
    assert (found["series"], found["rank"], found["reason"]) == ("t9", 1, reason)
    assert ((found["start"], found["end"]), found["word"]) == (rows, word)


def test_a_loop_that_runs_too_often_gives_its_count():
    normal = [f"open {'retry ' * (1 + at % 3)}close" for at in range(60)]
    [found] = alarms(traces([*normal, f"open {'retry ' * 40}close"]))
    assert list(found.values())[3:] == ["count", 1, 41, "retry", 40, 3]


def test_other_habits_among_the_same_pairs_are_found():
    random = np.random.default_rng(0)
    normal = [" ".join(random.choice(["a", "b"], 600)) for _ in range(30)]
    sticky = " ".join("ab"[at] for at in np.cumsum(random.random(600) < 0.08) % 2)
    [found] = alarms(traces([sticky, *normal]))
    assert (found["series"], found["reason"], len(found["word"])) == ("t0", "count", 2)


def test_a_few_equal_odd_series_do_not_excuse_each_other_but_many_do():
    odd = "open auth reserve save close"
    assert [one["series"] for one in alarms(traces([odd] * 4 + NORMAL))] == ["t0", "t1", "t2", "t3"]
    assert alarms(traces([odd] * 20 + NORMAL)) == []
    assert len(alarms(traces([odd] * 20 + NORMAL), reference=traces(NORMAL))) == 20


def test_random_sequences_raise_no_alarm():
    for seed in range(10):
        random = np.random.default_rng(seed)
        assert not alarms(traces(" ".join(random.choice(list("acgt"), 300)) for _ in range(20)))


def test_no_pair_spans_a_gap_or_a_break():
    normal = ["a b c d", "c d a b"] * 5
    assert alarms(traces(["a b a b c d", *normal]))
    assert not alarms(traces(["a b _ a b c d", *normal, *["a b c d a b"] * 5]))
    table = traces(["a b a b c d", *normal, *["a b c d a b"] * 5])
    assert not alarms(table.append_column("break", pa.array(np.arange(len(table)) == 2)))


def test_interleaved_rows_give_the_same_table():
    table = traces([*NORMAL, "open auth reserve save close"])
    position = np.concatenate([np.arange(len(part)) for part in series.split(table)])
    mixed = table.take(np.argsort(position, kind="stable"))
    assert stages.outliers(mixed, scores=True).equals(stages.outliers(table, scores=True))


def test_the_options_choose_across_series():
    table = traces([*NORMAL, "open", "auth", "close", "list", "save"])
    every = stages.outliers(table, scores=True)
    assert every.column_names[:7] == ["series", "rank", "score", "reason", "start", "end", "word"]
    assert every["rank"].to_pylist() == list(range(1, 66))
    assert every["score"].to_pylist() == sorted(every["score"].to_pylist(), reverse=True)
    for settings, count in [
        ({}, 3),
        ({"top": 7}, 7),
        ({"threshold": 1}, 5),
        ({"threshold": 1, "top": 2}, 2),
        ({"every_alarm": True}, 5),
        ({"threshold": 1e9}, 0),
    ]:
        assert stages.outliers(table, **settings).equals(every.slice(0, count))
    with pytest.raises(SettingError, match="Leave out --top"):
        stages.outliers(table, scores=True, top=1)


def test_too_few_series_are_refused_and_a_small_reference_is_helped_out():
    with pytest.raises(DataError, match="it has 2 series, but at least 3"):
        stages.outliers(traces(NORMAL[:2]))
    with pytest.warns(SurpriseWarning, match="the reference has 1 series"):
        found = alarms(traces([ORDER, "open close", ORDER]), reference=traces([ORDER]))
    assert [one["series"] for one in found] == ["t1"]


def test_a_giant_series_is_odd_for_its_length():
    giant = " ".join([ORDER, BROWSE] * 2000)
    assert [one["series"] for one in alarms(traces([giant, *NORMAL]))] == ["t0"]


def test_tokens_that_never_repeat_bring_a_warning():
    table = traces(" ".join(f"w{at}x{word}" for word in range(50)) for at in range(200))
    with pytest.warns(SurpriseWarning, match="through templates"):
        assert not alarms(table)


def test_stored_symbols_are_checked():
    def symbols(window):
        values = np.random.default_rng(0).normal(size=120)
        table = pa.table({"series": np.repeat(list("abcd"), 30), "value": values})
        return stages.discretize(table, window=window)

    with pytest.raises(DataError, match='series "d": it was cut short'):
        stages.outliers(symbols(8).slice(0, 119))
    with pytest.raises(DataError, match="--window 8, but the reference with --window 12"):
        stages.outliers(symbols(8), reference=symbols(12))
    with pytest.raises(DataError, match="the reference: it holds a series"):
        stages.outliers(symbols(8), reference=tables.from_values(np.arange(9.0)))


@needs_data
@pytest.mark.parametrize(
    ("name", "precision", "f1"),
    [("hdfs", 0.995, 0.95), ("adfa", 0.50, 0.40), ("sendmail-cert", 0.96, 0.85)],
)
def test_public_traces(name, precision, f1):
    case = benchmark.Case.read(name)
    found = benchmark.figures(benchmark.ours(case), case.is_odd)
    assert found[0] >= precision and found[1] >= f1
