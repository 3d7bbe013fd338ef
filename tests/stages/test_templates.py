import gzip
import random
import time
from datetime import date
from string import ascii_lowercase

import pyarrow as pa
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from surprise_cli import limits, stages, tables
from surprise_cli.errors import DataError, SettingError
from surprise_cli.report import SurpriseWarning
from surprise_cli.tables.kinds import series
from surprise_cli.tables.logs import stored
from tests.running import SAMPLES, sh
from tests.tables import any_log

AT = "2024-01-02 03:04:05"
ISO = "2024-01-02T03:04:05"
NAMES = ["alice", "bob", "carol", "dave", "mohammed"]


def column(lines, name="template", **settings):
    return stages.templates(lines, **settings)[name].to_pylist()


def timed(*messages):
    return [f"{AT} {message}" for message in messages]


# fmt: off
FORMS = [
    ("Jan  2 03:04:05 web sshd[81]: Invalid user bob from 10.0.0.1", ISO, "Invalid user <*> from <*>"),
    ("<11>Jan  2 03:04:05 web su: it broke", ISO, "ERROR it broke"),
    (f'<165>1 {ISO}.003Z web app 12 ID47 [a@1 b="c"] An event', f"{ISO}.003Z", "NOTICE An event"),
    (f"{ISO}+0100 web systemd[1]: Started cron.", f"{ISO}+01:00", "Started cron."),
    ('::1 - bob [02/Jan/2024:03:04:05 -0700] "GET /a?b=c HTTP/1.1" 404 9 "-" "curl"', f"{ISO}-07:00", "GET <*> 4xx"),
    ("[Tue Jan 02 03:04:05 2024] [core:error] [pid 3] [client 1.2.3.4:5] No file: /a", ISO, "ERROR No file: <*>"),
    (f"{AT},123 WARN [IPC handler 3 on 80] org.a.Client: Took 5 ms", f"{ISO}.123", "WARN Took <*>"),
    (f"{AT},123 - app.db - INFO - Connected to db.example.com", f"{ISO}.123", "INFO Connected to <*>"),
    (f"{AT}  INFO 12 --- [main] c.e.App   : Up since Mon Jan 1 00:00:00 UTC 2024", ISO, "INFO Up since <*>"),
    ("20240102-3:4:5:6|Steps|300|counted 5 6 7", f"{ISO}.006", "counted <*>"),
    ("E0102 03:04:05.000001    1 main.go:12] no route", f"{ISO}.000001", "E no route"),
    ("[   12.500000] link ff:ab:0c:de:ad:01 up", "1970-01-01T00:00:12.500000", "link <*> up"),
    ('{"born":"2001-01-01T00:00:00Z","err":{"message":"x"},"level":50,"time":1704164645123,"msg":"a \\"b\\" 5\\nmore","status":503}', f"{ISO}.123Z", 'ERROR a "b" <*> status=5xx'),
    ('{"__MONOTONIC_TIMESTAMP":"1234567890","__REALTIME_TIMESTAMP":"1704164645000001","PRIORITY":"4","MESSAGE":"hot"}', f"{ISO}.000001Z", "WARNING hot"),
    (f'{{"log":"{AT} WARN disk at 95%\\n","stream":"stderr","time":"{ISO}Z"}}', f"{ISO}Z", "WARN disk at <*>"),
    (f'{ISO}Z stdout F {{"level":"info","msg":"hello"}}', f"{ISO}Z", "INFO hello"),
    (f'ts={ISO}Z level=warn msg="try 3" who=bob result=failed', f"{ISO}Z", "WARN try <*> result=failed"),
    (f"{AT} Worker crashed in slot[3]: add a 1 add a 2 add a 3", ISO, "Worker crashed in slot[<*>]: add a <*>"),
    (f"{AT} INFO 用户12登录", ISO, "INFO 用户<*>登录"),
]
# fmt: on


@pytest.mark.parametrize(("line", "when", "template"), FORMS)
def test_time_and_header_are_found(line, when, template):
    (row,) = stages.templates([line], year=2024).to_pylist()
    assert (row["time"], row["template"]) == (when, template)


def test_a_block_of_journalds_export_is_one_entry():
    block = "__CURSOR=s=1\n__REALTIME_TIMESTAMP={}000000\nMESSAGE=job {} done\n_PID=1\n\n"
    table = stages.templates(
        (block.format(1704164645, 1) + block.format(1704164646, 2)).split("\n")
    )
    entries = [
        (row["line"], row["time"][17:19], row["template"])
        for row in table.to_pylist()
        if row["end"]
    ]
    assert entries == [(3, "05", "job <*> done"), (8, "06", "job <*> done")]


def test_a_first_word_is_a_name_only_among_many():
    lines = timed(*(f"{name} logged out now" for name in [*NAMES[:4], "erin", "frank"]))
    assert set(column(lines)) == {"<*> logged out now"}
    assert len(set(column(lines[:5]))) == 5


def test_json_without_a_message_has_its_fields_for_one():
    assert column(['{"b":1,"a":"x"}', '{"c":true}']) == ["a=x b=<*>", "c=true"]


def test_a_time_that_a_message_mentions_is_not_the_logs():
    table = stages.templates([f"token expires at {AT} today", "starting"])
    assert "time" not in table.column_names
    assert table["template"][0].as_py() == "token expires at <*> today"


@pytest.mark.parametrize(
    ("message", "template"),
    [
        ("sent mail to {} today", "sent mail to <*> today"),
        ('opened "{0} notes" in tab', 'opened "<*>" in tab'),
        ("lock taken owner={0} app={0}s", "lock taken owner=<*> app=<*>"),
        ("copied x{0} over y{0} just now", "copied <*> over <*> just now"),
    ],
)
def test_names_are_variables(message, template):
    assert set(column(timed(*map(message.format, NAMES)))) == {template}


@pytest.mark.parametrize(
    "messages",
    [
        [f"backup of disk {how}" for how in ("succeeded", "failed", "skipped", "ok", "timeout")],
        [f"the guest {how} (event)" for how in ("paused", "resumed", "rebooted", "migrated")],
        [f"{level} disk is at 5" for level in ("INFO", "WARN", "ERROR", "DEBUG")],
        [f"GET /a {status} in 5 ms" for status in (200, 301, 404, 500)],
        ["request status: 200", "request status: 500"],
        ["child exited with code 0", "child exited with code 137"],
        [f"{verb} the big table" for verb in ("Drop", "Make", "Scan", "Lock", "Copy")],
        ["nightly job 5", "nightly job failed", "nightly job restarted"],
    ],
)
def test_words_that_matter_keep_lines_apart(messages):
    assert len(set(column(timed(*messages), "symbol"))) == len(messages)


JAVA = ["java.io.IOException: x", "\tat a.B.c(B.java:1)", "Caused by: a.Oops", "\t... 3 more"]
PYTHON = [
    "Traceback (most recent call last):",
    '  File "a.py", line 3, in f',
    "    g()",
    "KeyError: 'x'",
]
GO = ["", "goroutine 1 [running]:", "main.(*T).run(0xc0)", "\t/a/main.go:12 +0x1d"]
NODE = ["Error: boom", "    at f (/a.js:1:2)", "    at /b.js:3:4", ""]


@pytest.mark.parametrize("trace", [JAVA, PYTHON, GO, NODE])
@pytest.mark.parametrize(
    ("header", "in_trace"), [(f"{AT} ", ""), ("", ""), (f"{ISO}Z stderr F ",) * 2]
)
def test_a_stack_trace_belongs_to_the_entry_above(trace, header, in_trace):
    lines = [
        f"{header}ERROR it broke",
        *(in_trace + line for line in trace),
        f"{header}INFO on we go",
    ]
    table = stages.templates(lines).to_pydict()
    assert table["end"] == [5, None, None, None, None, 6]
    assert table["template"] == ["ERROR it broke", None, None, None, None, "INFO on we go"]
    assert table["line"] == [1, 2, 3, 4, 5, 6]


def test_a_stray_line_is_an_entry_and_has_the_time_before():
    lines = ["banner", f"{AT} INFO query:", "SELECT a", "2024-01-02 03:04:09 INFO b", "Bus fault"]
    table = stages.templates(lines).to_pydict()
    assert table["template"] == ["banner", "INFO query:", None, "INFO b", "Bus fault"]
    assert [when[-2:] for when in table["time"]] == ["05", "05", "05", "09", "09"]


def test_a_date_within_a_trace_starts_no_entry():
    old = "2001-01-01 00:00:00"
    lines = [
        f"{AT} ERROR no",
        f"a.DateException: bad {old} x",
        f"    value {old} y",
        "web | at a.b(c)",
    ]
    table = stages.templates(lines).to_pydict()
    assert (table["end"], set(table["time"])) == ([4, None, None, None], {ISO})


@pytest.mark.parametrize("lines", [["  1 up", "  2 down"], ["ERROR down", " INFO up"]])
def test_padding_is_not_indentation(lines):
    assert column(lines, "end") == [1, 2]


def test_years_turn_at_new_year_and_do_not_depend_on_what_follows():
    lines = [f"{day} 00:00:00 web a: b" for day in ("Dec 31", "Jan  1", "Dec 31", "Jan  2")]
    days = [when[:10] for when in column(lines, "time", year=2023)]
    assert days == ["2023-12-31", "2024-01-01", "2023-12-31", "2024-01-02"]
    guessed = column(lines, "time")
    assert guessed[:1] == column(lines[:1], "time")
    assert -1 <= (date.today() - date.fromisoformat(guessed[0][:10])).days <= 366
    assert column(["Feb 29 00:00:00 web a: b"], "time")[0][5:10] == "02-29"


def test_a_bare_clock_passes_midnight():
    assert column(["23:59:59 a", "00:00:01 a"], "time")[1] == "1970-01-02T00:00:01"


def test_a_date_that_reads_both_ways_is_not_guessed_in_silence():
    lines = ["01/02/2024 03:04:05 a"]
    with pytest.warns(SurpriseWarning, match="--dates"):
        stages.templates(lines)
    assert column(lines, "time", dates="day-first") == ["2024-02-01T03:04:05"]
    assert column(["13/02/2024 03:04:05 a"], "time") == ["2024-02-13T03:04:05"]
    with pytest.raises(DataError, match="not month-first"):
        stages.templates(["13/02/2024 03:04:05 a"], dates="month-first")


@pytest.mark.parametrize("summary", [False, True])
def test_like_keeps_symbols_where_nothing_varies_today(summary):
    before = timed(*(f"sent mail to {name} today" for name in NAMES))
    today = timed("sent mail to zoe today", "sent mail to failed today", "disk on fire")
    like = stages.templates(before, summary=summary)
    old, *new = column(today, "symbol", like=like)
    assert old == like["symbol"][0].as_py() != column(today, "symbol")[0]
    assert len({old, *new}) == 3


def test_like_takes_a_host_for_one_where_today_does_not_show_it():
    before = [f"{ISO}+01:00 web cron[1]: ran a job", f"{ISO}+01:00 web sudo: became root"]
    like = stages.templates(before)
    assert column(before[1:], like=like) == ["became root"]


def test_keys_make_series_in_order_of_first_appearance():
    lines = [*timed("b start id=9", "no key", "copy id=1 id=9 id=1"), "\tat a.B.c(B.java:1)"]
    table = stages.templates(lines, key=r"id=(\d)").to_pydict()
    assert list(
        zip(*(table[name] for name in ("series", "line", "start", "end")), strict=True)
    ) == [
        *[("9", 1, 0, 1), ("9", 3, 1, 3), ("9", 4, 2, None)],
        *[("1", 3, 0, 2), ("1", 4, 1, None)],
    ]
    assert column(lines, "count", key=r"id=(\d)", summary=True) == [1, 1]
    with pytest.raises(DataError, match="no entry has a match"):
        stages.templates(lines, key="nowhere")
    with pytest.raises(SettingError, match="not a valid regular expression"):
        stages.templates(lines, key="(")


def test_several_logs_are_mined_together():
    logs = [pa.table({"text": timed(f"sent mail to {name} today")}) for name in NAMES]
    table = stages.templates(series.join(list(map(series.named, logs, NAMES))))
    assert table["series"].to_pylist() == NAMES
    assert set(table["template"].to_pylist()) == {"sent mail to <*> today"}


def test_two_templates_never_share_a_symbol(monkeypatch):
    monkeypatch.setattr(stored, "_SYMBOL_LETTERS", 1)
    assert len(set(stored.symbols_of(map(str, range(100))).values())) == 100


@pytest.mark.parametrize(
    "saved",
    [
        gzip.compress,
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: text.replace(b"\n", b"\r"),
        lambda text: text.decode().encode("utf-16"),
        lambda text: b"\xef\xbb\xbf" + text.replace(b"INFO", b"\x1b[32mINFO\x1b[0m").rstrip(),
    ],
)
def test_how_a_log_is_saved_makes_no_difference(saved, tmp_path):
    (tmp_path / "log").write_bytes(saved((SAMPLES / "app.log").read_bytes()))
    plain = stages.templates(tables.read_log(SAMPLES / "app.log"))
    assert stages.templates(tables.read_log(tmp_path / "log")).equals(plain)


def test_a_logs_text_stays_text(tmp_path):
    (tmp_path / "log").write_bytes(b"=cmd|x\ncaf\xe9 \x1b]title\x07\n@SUM(a) \xe2\x80\xae\n")
    found = column(tables.read_log(tmp_path / "log"))
    assert found == ["cmd|x", r"caf\xe9 ]title", r"SUM(a) \u202e"]


@pytest.mark.parametrize(
    "piece", ["a ", "[", '\\"', "a.", "1 ", "a=", "'", "a|", "ab:", "a.b ", "(1"]
)
def test_a_very_long_line_is_quick(piece):
    lines = [start + piece * 200_000 for start in ("", f"{AT} ", f"{AT} INFO ", '{"msg":"', "a=")]
    began = time.process_time()
    assert max(map(len, filter(None, column(lines)))) <= 3 * limits.MESSAGE
    assert time.process_time() - began < 1


def test_lines_that_are_all_unlike_stay_apart_up_to_a_limit(monkeypatch):
    chance = random.Random(0)
    lines = [
        " ".join("".join(chance.choices(ascii_lowercase[6:], k=7)) for _ in range(5))
        for _ in range(500)
    ]
    assert column(lines) == lines
    monkeypatch.setattr(limits, "SHAPES", 499)
    with pytest.raises(DataError, match="limit of 499 lines"):
        stages.templates(lines)


@settings(
    max_examples=60, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(
    st.lists(st.sampled_from(any_log.SAMPLES), min_size=1, max_size=3),
    st.lists(st.tuples(st.integers(0, 300), st.binary(max_size=3)), max_size=4),
)
def test_any_bytes_are_refused_or_give_a_sound_table(tmp_path, samples, edits):
    content = bytearray(b"".join(samples))
    for at, piece in edits:
        content[at : at + 1] = piece
    (tmp_path / "log").write_bytes(content)
    any_log.use(tmp_path / "log")


def test_the_command_finds_what_is_new_against_a_stored_summary(tmp_path):
    normal = stages.templates(tables.read_log(SAMPLES / "app-normal.log"), summary=True)
    tables.write(normal, tmp_path / "normal.csv")
    rows = sh(f"surprise templates --like {tmp_path}/normal.csv --summary < app.log").rows
    new = [row for row in rows if row["symbol"] not in normal["symbol"].to_pylist()]
    assert [(row["count"], row["first_line"]) for row in new] == [("1", "284")]
    with pytest.raises(DataError, match="--like needs"):
        stored.read(SAMPLES / "app.log")
