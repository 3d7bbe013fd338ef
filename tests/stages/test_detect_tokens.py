"""`detect` on tokens: one finding for each incident, with its text, and silence otherwise."""

import warnings

import numpy as np
import pyarrow as pa
import pytest

from benchmarks import heard
from benchmarks.heard import made, table_of
from benchmarks.logs import FAULTS, ORDINARY
from surprise_cli import stages, tables
from surprise_cli.errors import DataError, SettingError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables.kinds import series
from tests.running import sh


def alarms(table, **options):
    found = stages.detect(table, threshold=1, **options).to_pylist()
    return sorted(found, key=lambda one: one["start"])


def told(table, **options):
    return [(one["reason"], one["word"]) for one in alarms(table, **options)]


@pytest.mark.parametrize("kind", ORDINARY)
def test_an_ordinary_day_raises_nothing(kind):
    for seed in range(100, 103):
        log, normal = made(kind, None, seed)
        assert heard.detect(log, normal) == heard.watch(log, normal) == []
        assert kind == "service with a nightly job" or heard.detect(log, None) == []


@pytest.mark.parametrize("fault", FAULTS)
def test_each_incident_has_one_alarm_and_there_is_no_other(fault):
    for kind in FAULTS[fault][1]:
        log, normal = made(kind, fault, 100)
        assert heard.is_right(heard.detect, log, normal), kind
        assert heard.is_right(heard.detect, log, None), kind
        assert heard.is_right(heard.watch, log, normal), kind


@pytest.mark.parametrize("has_reference", [False, True])
@pytest.mark.parametrize(
    ("fault", "reason", "direction", "word", "slack"),
    [
        ("a new error", "new", "up", "cannot reach the database", 0),
        ("a burst of one message", "burst", "up", "query failed, retrying", 5),
        ("one message stops", "silence", "down", "heartbeat", 120),
        ("all stop", "silence", "down", None, 1),
        ("a flood of all", "burst", "up", None, 6),
        ("a missing step", "missing", "down", "check the user", 1),
        ("two steps swapped", "order", None, "reply render", 1),
    ],
)
def test_a_finding_says_what_happened_and_where(
    fault, reason, direction, word, slack, has_reference
):
    log, normal = made("service", fault, 1)
    [found] = alarms(table_of(log), reference=table_of(normal) if has_reference else None)
    assert (found["reason"], found["direction"], found["word"]) == (reason, direction, word)
    assert (found["start"], found["end"]) == pytest.approx(log.incident, abs=slack)


def test_a_new_message_that_comes_in_a_burst_is_one_finding():
    log, _ = made("20 messages", None, 0)
    [found] = alarms(table_of(log.spliced(2000, 2000, ["no route", "message 0"] * 50)))
    assert (found["reason"], found["start"], found["end"], found["observed"]) == (
        "new",
        2000,
        2099,
        50,
    )


def test_a_long_silence_does_not_hide_what_happens_in_it():
    log, normal = made("service", None, 0)
    symbols = [one for at, one in enumerate(log.symbols) if one != "heartbeat" or at < 1000]
    seconds = [
        one for at, one in enumerate(log.seconds) if log.symbols[at] != "heartbeat" or at < 1000
    ]
    symbols[4000] = "kernel panic"
    table = table_of(type(log)(symbols, np.array(seconds)))
    assert told(table, reference=table_of(normal)) == [
        ("silence", "heartbeat"),
        ("new", "kernel panic"),
    ]


def test_the_first_lines_of_a_program_are_no_incident():
    log, _ = made("20 messages", None, 0)
    assert told(table_of(log.spliced(0, 0, ["starting", "read the settings", "ready"]))) == []


def steps(*faults):
    """Three hundred requests, with other tokens in the place of some."""
    requests = dict.fromkeys(range(300), "abcd") | dict(faults)
    return tables.from_symbols("".join(requests.values()))


def test_the_options_choose_among_the_incidents():
    table = steps((100, "abxcd"), (200, "abd"))
    assert told(table) == [("new", "x"), ("missing", "c")]
    assert told(table, direction="up") == [("new", "x")]
    assert told(table, direction="down") == [("missing", "c")]
    assert told(table, reference_until=600) == [("missing", "c")]
    assert told(table, ignore=pa.table({"start": [790], "end": [810]})) == [("new", "x")]


def test_what_the_reference_holds_is_normal_however_seldom_it_came():
    assert (
        told(steps((7, "abd"), (100, "abxcd")), reference=steps((50, "abd"), (200, "abxcd"))) == []
    )


def test_no_step_is_missing_across_a_gap():
    symbols = list("abcd" * 300)
    symbols[601:603] = ["", ""]
    assert told(tables.from_symbols(symbols)) == []


def test_many_traces_are_judged_by_all_of_the_reference():
    def traces(prefix, words):
        names = [f"{prefix}{at}" for at, word in enumerate(words) for _ in word]
        return pa.table({"series": names, "symbol": list("".join(words))})

    found = alarms(traces("t", ["abcd", "acd", "abcd"]), reference=traces("n", ["abcd"] * 200))
    assert [(one["series"], one["reason"], one["word"]) for one in found] == [
        ("t1", "missing", "b")
    ]


def test_what_cannot_work_gets_a_clear_error():
    with pytest.raises(SettingError, match="for numbers"):
        stages.detect(steps(), counter=True)
    with pytest.raises(DataError, match="use outliers"):
        stages.detect(tables.from_symbols("abc"))
    with pytest.warns(SurpriseWarning, match="through templates"):
        stages.detect(tables.from_symbols(f"line {at}" for at in range(200)))


def test_findings_are_ranked_and_apart_and_agree_with_the_scores():
    random, count = np.random.default_rng(0), 0
    for _ in range(150):
        size = random.choice([15, 200, 3000])
        runs = random.geometric(random.choice([1, 1, 0.5, 0.01]), size)
        codes = np.repeat(random.zipf(random.choice([1.3, 2, 4]), size), runs)[:size]
        cells = {"symbol": ["" if code == 9 else str(code) for code in codes]}
        if random.random() < 0.5:
            gaps = random.lognormal(0, random.choice([0.1, 3]), size) - 0.5
            cells["time"] = (1_700_000_000 + gaps.cumsum()).astype(int).astype(str)
        options = {"reference_until": int(size * 0.9)} if random.random() < 0.3 else {}
        with warnings.catch_warnings(action="ignore", category=SurpriseWarning):
            try:
                found = stages.detect(pa.table(cells), top=40, **options).to_pylist()
            except DataError:
                continue
            score = stages.detect(pa.table(cells), scores=True, **options)["score"].to_numpy()
        ranked = [one["score"] for one in found]
        assert ranked == sorted(ranked, reverse=True)
        rows = [row for one in found for row in range(one["start"], one["end"])]
        assert len(rows) == len(set(rows))
        alarmed = {
            row for one in found if one["score"] >= 1 for row in range(one["start"], one["end"])
        }
        assert {row for row in alarmed if cells["symbol"][row]} == set(np.flatnonzero(score >= 1))
        count += bool(alarmed)
    assert count > 10


def test_a_finding_in_a_raw_log_has_its_text_and_leads_to_its_line():
    found = sh("surprise templates app.log | surprise detect --threshold 1").rows
    new, burst, missing = sorted(found, key=lambda one: int(one["line"]))
    assert (
        "Could not save" in new["word"]
        and b"Could not save" in sh(f"sed -n {new['line']}p app.log").out
    )
    assert (burst["reason"], burst["observed"]) == ("burst", "40")
    assert missing["reason"] == "missing" and "Charged" in missing["word"]
    assert sh("surprise templates app-normal.log | surprise detect --threshold 1").rows == []


@pytest.mark.parametrize(
    ("header", "row", "has_word"),
    [
        ("time,symbol", "{at},s{code}", True),
        ("symbol,close", "ACME,{code}", False),
        ("time,symbol", "2026-01-01 00:00:{at:02},{code}", False),
    ],
)
def test_a_table_is_tokens_only_if_it_has_no_values(header, row, has_word):
    lines = [header, *(row.format(at=at, code=at * at % 7) for at in range(60))]
    done = sh("surprise detect", stdin="\n".join(lines).encode())
    assert done.status == 0 and (b",word" in done.out) == has_word


@pytest.mark.parametrize("options", [{"top": 2}, {"scores": True}])
@pytest.mark.parametrize("has_reference", [False, True])
def test_a_series_has_the_same_result_among_others_as_alone(options, has_reference):
    random = np.random.default_rng(0)

    def traces(*lengths):
        symbols = [str(code) for length in lengths for code in random.zipf(2, length) % 30 + 10]
        return pa.table({"series": np.repeat(list("abcd"), lengths).tolist(), "symbol": symbols})

    table = traces(30, 900, 15, 200)
    options = options | ({"reference": traces(20, 500, 600, 20)} if has_reference else {})
    alone = [
        row for one in series.split(table) for row in stages.detect(one, **options).to_pylist()
    ]
    assert str(stages.detect(table, **options).to_pylist()) == str(alone)


def test_a_raw_log_gets_the_pipeline_that_reads_it():
    done = sh("surprise detect app.log")
    assert done.status == 1 and "surprise templates app.log | surprise detect" in done.err
