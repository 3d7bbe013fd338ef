"""`Watcher` on tokens: words, references, gaps, and what is ignored."""

from itertools import pairwise
from unittest.mock import patch

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surprise_cli import limits, stages
from surprise_cli.algorithms.events.listeners import SYMBOLS, Listeners
from surprise_cli.errors import DataError
from surprise_cli.stages import Watcher
from surprise_cli.stages.watching.tokens import dictionary, stamps
from surprise_cli.stages.watching.tokens.gaps import unbroken
from surprise_cli.tables.stream import Form
from tests.watched_logs import CYCLE, log, stamp, symbols


def told(table, *names):
    return [tuple(row[name] for name in names) for row in table.to_pylist()]


def without_writes(rows):
    return [CYCLE[at] for at in (0, 1, 3)] * (rows // 3)


def interruptions(table, **options):
    with patch.object(Listeners, "interrupt") as interrupt:
        stages.watch(table, **options)
    return interrupt.call_count


def test_tokens_come_one_by_one():
    watcher = Watcher()
    said = [watcher.add_token(one, stamp(row // 3)) for row, one in enumerate(symbols(402))]
    assert [(one["row"], one["word"]) for one in said if one] == [(400, "error400")]


def test_the_columns_of_alarms_and_scores():
    table = log(symbols(9)).append_column("series", pa.array(["a"] * 9))
    assert stages.watch(table).column_names == [
        *("series", "row", "start", "start_time", "score", "reason", "direction"),
        *("observed", "expected", "word", "line"),
    ]
    scores = stages.watch(table, scores=True)
    assert scores.column_names == ["series", "start", "time", "score", "reason", "word", "line"]
    assert told(scores, "start", "score", "line") == [(row, None, row + 1) for row in range(9)]


def test_an_absent_symbol_is_named_from_the_state_or_the_reference(tmp_path):
    normal = log(symbols(2000, ()))
    later = log(without_writes(300), [667 + row // 3 for row in range(300)])
    taught = Watcher(reference=normal)
    taught.feed(log(["close"], [666]))
    taught.save(tmp_path / "taught")
    learnt = Watcher()
    learnt.feed(normal)
    learnt.save(tmp_path / "learnt")
    for watcher in (Watcher(reference=normal), *map(Watcher.load, tmp_path.iterdir())):
        words = watcher.feed(later)["word"].to_pylist()
        assert any('write "<*>", done' in (word or "") for word in words)


def test_a_reference_spares_the_time_of_learning():
    today = log(symbols(20, (10,)))
    assert told(stages.watch(today), "row") == []
    assert told(stages.watch(today, reference=log(symbols(800, ()))), "row") == [(10,)]


def test_a_reference_has_to_hold_what_the_series_does():
    numbers, tokens = pa.table({"value": [1.0, 2.0]}), pa.table({"symbol": ["a", "b"]})
    for table, reference in ((numbers, tokens), (tokens, numbers)):
        with pytest.raises(DataError, match=r"the reference: it has .*, but the series has"):
            stages.watch(table, reference=reference)


def test_direction_and_ignored_stretches_hold_alarms_back():
    table = log(symbols())
    assert "new" not in stages.watch(table, direction="down")["reason"].to_pylist()
    for start, end in (("390", "410"), (stamp(130), stamp(140))):
        ignore = pa.table({"start": [start], "end": [end]})
        assert told(stages.watch(table, ignore=ignore), "row") == [(700,)]


def test_a_log_may_be_silent_throughout_an_ignored_stretch():
    table = log(symbols(2000, ()), [row + 550 * (row >= 1500) for row in range(2000)])
    ignore = pa.table({"start": [stamp(1500)], "end": [stamp(2040)]})
    assert told(stages.watch(table), "reason") == [("silence",)]
    assert told(stages.watch(table, ignore=ignore), "reason") == []


@pytest.mark.filterwarnings("ignore:.*the series starts again")
@pytest.mark.parametrize("wrong", [0, 1, 200])
def test_one_time_in_the_future_changes_no_alarm(wrong):
    seconds = [row + 10**9 * (row == wrong) + 550 * (row >= 1500) for row in range(2000)]
    found = stages.watch(log(symbols(2000), seconds))
    assert told(found, "row", "reason") == [(400, "new"), (700, "new"), (1500, "silence")]


def test_an_empty_symbol_is_a_gap_unless_a_token_covers_its_row():
    tokens = ["a", None, None, "b", "c", "", "d"]
    spans = {"start": range(7), "end": [3, None, None, 4, 5, None, 7]}
    assert interruptions(pa.table({"symbol": tokens})) == 2
    assert interruptions(pa.table({"symbol": tokens, **spans})) == 1
    assert interruptions(log(tokens)) == 0


@given(st.lists(st.tuples(st.integers(0, 2), st.booleans()), min_size=1))
def test_a_place_is_interrupted_just_before_its_token(tokens):
    places, follows_gap = (np.array(one) for one in zip(*tokens, strict=True))
    waiting, heard = set(), []
    for interrupted, span in unbroken(places, follows_gap):
        waiting |= {*interrupted}
        for place in places[span].tolist():
            heard.append((place, place in waiting))
            waiting.discard(place)
    assert heard == tokens


@settings(max_examples=15)
@given(st.lists(st.integers(0, 900), max_size=4))
def test_a_word_is_the_text_that_its_symbol_last_had_in_any_batches(cuts):
    tokens = symbols(600) + without_writes(300)
    table = pa.table(
        {"symbol": tokens, "template": [f"{one} {at}" for at, one in enumerate(tokens)]}
    )
    with patch.object(dictionary, "_SPARE", 0):
        watcher = Watcher(scores=True)
        found = [watcher.feed(table[a:b]) for a, b in pairwise([0, *sorted(cuts), 900])]
    assert pa.concat_tables(found) == stages.watch(table, scores=True)
    assert "write 598" in pa.concat_tables(found)["word"].to_pylist()


def test_the_texts_in_a_state_are_bounded(tmp_path):
    watcher = Watcher()
    watcher.feed(pa.table({"symbol": [f"{at} " + "x" * 600 for at in range(5000)]}))
    watcher.save(tmp_path / "state")
    texts = pyarrow.parquet.read_table(tmp_path / "state")["series"].to_pylist()
    assert len(texts) <= 1 + SYMBOLS
    assert max(map(len, texts)) == limits.WORD


@pytest.mark.parametrize(
    ("like", "unit", "expected"),
    [
        ("2026-01-01T00:00:00.000", None, "2026-03-02T00:00:01.250"),
        ("2026-01-01 00:00:00+02:00", None, "2026-03-02 02:00:01+02:00"),
        ("01.01.2026 00:00", None, "2026-03-02 00:00:01"),
        ("1767225600000", 1000, "1772409601250"),
    ],
)
def test_a_start_long_ago_is_spelled_like_the_other_times(like, unit, expected):
    assert stamps.spelled(1772409601.25, like, Form(("symbol",), unit=unit)) == expected
