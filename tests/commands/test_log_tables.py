"""The symbols of a log, with `line` and `template`, through the commands on tokens."""

import numpy as np
import pyarrow as pa
import pytest

from surprise_cli import stages, tables
from surprise_cli.shell import listing
from surprise_cli.tables.kinds import series
from surprise_cli.tables.kinds.tokens import pooled, read_tokens
from surprise_cli.tables.output import writing
from tests.commands.test_terminal import on_terminal
from tests.running import sh

TEXTS = {
    "a": "open <*>",
    "b": 'got {"id": <*>, "to": <*>}',
    "c": "a → b done",
    "d": "=cmd|\x1b]0;title\x07 $x^$ <b>",
}
NORMAL, ODD = "abc" * 20, "abc" * 5 + "ad..c" + "abc" * 5


def log(letters, texts=TEXTS):
    """A dot is a line that continues the one above. The lines are 11, 12 and so on."""
    starts = [at for at, letter in enumerate(letters) if letter != "."]
    ends = dict(zip(starts, [*starts[1:], len(letters)], strict=True))
    recipe = f"format=1 method=tokens window=1 reduce=none rows={len(letters)}"
    return pa.table(
        {
            "start": range(len(letters)),
            "end": [ends.get(at) for at in range(len(letters))],
            "symbol": [None if letter == "." else f"t{letter}" for letter in letters],
            "recipe": [recipe] + [None] * (len(letters) - 1),
            "line": range(11, 11 + len(letters)),
            "template": [texts.get(letter) for letter in letters],
        }
    )


def word(letters):
    return " → ".join(TEXTS[letter] for letter in letters)


@pytest.mark.parametrize("ending", ["csv", "jsonl", "parquet"])
@pytest.mark.parametrize(
    "stage",
    [
        lambda table: table,
        stages.build_tree,
        stages.sequitur,
        lambda table: stages.prune(stages.repair(table)),
    ],
)
def test_lines_and_templates_ride_along_and_read_back(ending, stage, tmp_path):
    tables.write(stage(log(ODD)), tmp_path / f"log.{ending}")
    table = tables.read(tmp_path / f"log.{ending}")
    assert table.column_names[-2:] == ["line", "template"]
    assert table["line"].to_pylist() == log(ODD)["line"].to_pylist()
    assert pa.types.is_dictionary(table["template"].type)
    tokens = read_tokens(table)
    assert tokens.texts.to_pylist() == list(TEXTS.values())
    assert not tokens.after_gap.any()


def test_a_users_own_line_and_template_stay_text(tmp_path):
    rows = "".join(f"{at},{at + 1},{'ab'[at % 2]},L{at},x\n" for at in range(6))
    (tmp_path / "own.csv").write_text("start,end,symbol,line,template\n" + rows)
    table = tables.read(tmp_path / "own.csv")
    assert table["line"][0].as_py() == "L0"
    assert stages.words(stages.build_tree(table), length=2)["pattern"].to_pylist() == ["ab", "ba"]


def test_pooled_tokens_keep_their_templates():
    parts = [pa.table({"symbol": ["tb", "z"]}), log("cb"), log("ab")]
    texts = pooled([read_tokens(part) for part in parts]).texts
    assert texts.to_pylist() == [TEXTS["a"], TEXTS["b"], TEXTS["c"], "z"]


def test_findings_and_scores_show_the_text_and_end_in_the_line():
    found = stages.tarzan(log(ODD), reference=log(NORMAL), length=1, top=1)
    assert found.select(["start", "end", "word", "line"]).to_pylist() == [
        {"start": 16, "end": 19, "word": TEXTS["d"], "line": 27}
    ]
    scores = stages.tarzan(log(ODD), reference=log(NORMAL), length=2)
    assert scores["word"].to_pylist()[15:19] == [word("ad"), word("dc"), None, None]
    grammar = stages.sequitur(log(ODD))
    for table in (
        found,
        scores,
        stages.density(grammar),
        stages.density(grammar, top=1),
        stages.rules(grammar, occurrences=True),
    ):
        assert table.column_names[-1] == "line"
        assert table["line"].to_pylist() == [start + 11 for start in table["start"].to_pylist()]


def test_rules_and_core_patterns_show_the_text():
    [rule] = stages.rules(stages.sequitur(log("abcdabc"))).to_pylist()
    assert rule["pattern"] == rule["body"] == word("abc")
    noise = np.random.default_rng(0).choice(list("abcd"), (60, 12))
    table = log("dcbad".join(map("".join, noise)))
    [core] = stages.coreset(table, order=0, top=1).to_pylist()
    assert word("dcba") in core["pattern"]


@pytest.mark.parametrize("find", ["tb tc", "tb → tc", word("bc"), f"tb → {TEXTS['c']}"])
def test_a_word_is_found_by_its_symbols_or_its_text(find):
    [row] = stages.words(stages.build_tree(log(ODD)), find=find).to_pylist()
    assert (row["pattern"], row["length"], row["observed"]) == (word("bc"), 2, 10)


def test_a_template_that_the_log_lacks_is_found_nowhere():
    [row] = stages.words(stages.build_tree(log(ODD)), find="no such line").to_pylist()
    assert (row["pattern"], row["length"], row["observed"]) == ("no such line", 1, 0)


def test_long_templates_take_little_memory_and_few_lines():
    long = {letter: letter * 5000 + " <*>" for letter in "abc"}
    table = log("abc" * 2000, long)
    scores = stages.tarzan(table, reference=log(NORMAL, long), length=50)
    assert scores["word"][0].as_py() == "a" * 997 + "... → ..."
    assert scores["word"].nbytes < 100 * len(scores)
    assert max(map(len, writing._in_parts(stages.build_tree(log("abc" * 4000, long))))) < 12000
    tree = stages.build_tree(table)
    listed = stages.words(tree, length=50, top=1)
    assert listing.laid_out(listed, 10).count(b"\n") < 30
    for text in (long["a"], "a" * 997 + "..."):
        assert stages.words(tree, find=text)["observed"].to_pylist() == [2000]


def test_templates_that_do_not_fit_beside_their_row_go_beneath_it(monkeypatch):
    monkeypatch.setenv("COLUMNS", "70")
    monkeypatch.setenv("NO_COLOR", "1")
    found = stages.tarzan(log("ab" * 20), reference=log(NORMAL), length=8, top=1)
    _, _, _, *beneath = listing.laid_out(found, 10).decode().splitlines()
    assert beneath[:2] == [f"      word: {TEXTS['a']}", f"          → {TEXTS['b']}"]
    assert beneath[6:] == ["          → and 2 more"]


def test_a_log_and_other_symbols_are_scored_into_one_table():
    plain = log(NORMAL).drop_columns(["line", "template"])
    scores = [stages.tarzan(one, reference=plain, length=1) for one in (log(NORMAL), plain)]
    assert series.join(scores)["word"].to_pylist()[::60] == [TEXTS["a"], "ta"]


def test_log_text_is_harmless_on_a_terminal_in_a_plot_and_in_a_spreadsheet(tmp_path):
    tables.write(log(ODD), tmp_path / "odd.csv")
    tables.write(log(NORMAL), tmp_path / "normal.csv")
    scores = "surprise tarzan -r normal.csv odd.csv -l 1"
    screen = on_terminal(f"{scores}; {scores} --top 1; {scores} | surprise plot", 160, tmp_path)
    assert r"\x1b]0;title" in screen
    assert "\x1b]" not in screen and "\x07" not in screen
    assert sh(f"{scores} --top 1 --to excel", tmp_path).column("word") == ["'" + TEXTS["d"]]
