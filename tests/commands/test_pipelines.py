import sys

import pytest

from surprise_cli import tables
from tests.running import SAMPLES, sh

GRAMMAR = "surprise discretize -w 120 ecg.csv | surprise sequitur"
PLANTED = range(*map(int, (SAMPLES / "labels.csv").read_text().split()[1].split(",")[1:]))


@pytest.mark.parametrize(
    "line",
    [
        f"{GRAMMAR} | surprise rra",
        f"{GRAMMAR} | surprise density --top 3",
        "surprise discords ecg.csv",
    ],
)
def test_the_planted_heartbeat_comes_first_and_success_is_silent(line):
    run = sh(line)
    assert run.rows[0]["rank"] == "1"
    assert (int(run.rows[0]["start"]) + int(run.rows[0]["end"])) // 2 in PLANTED
    assert run.err == ""


def test_columns_are_the_documented_ones():
    def header(line):
        return sh(f"surprise discretize load.csv {line}").out.decode().split("\n")[0]

    assert header("") == "start,end,time,value,symbol,recipe"
    assert header("| surprise sequitur") == "start,end,time,value,symbol,recipe,rules"
    assert header("| surprise sequitur | surprise density") == "start,time,value,density,score"
    assert header("| surprise sequitur | surprise rra") == (
        "rank,start,end,start_time,end_time,score,distance,neighbor,rule,frequency"
    )


@pytest.mark.parametrize("last", ["rra", "density", "rules"])
def test_csv_and_parquet_give_the_same_at_each_stage(last, tmp_path):
    for to in ("csv", "parquet"):
        stages = ["discretize load.csv", "sequitur", last]
        line = " | ".join(
            f"surprise {stage} --to {to} | tee {tmp_path}/{at}.{to}"
            for at, stage in enumerate(stages)
        )
        assert sh(line).status == 0
    for at in range(3):
        tables.write(tables.read(tmp_path / f"{at}.parquet"), tmp_path / "again.csv")
        assert (tmp_path / "again.csv").read_bytes() == (tmp_path / f"{at}.csv").read_bytes()


@pytest.mark.parametrize(
    "line", ["surprise discords ecg.csv {}", GRAMMAR + " {0} | surprise rra {0}"]
)
def test_any_number_of_jobs_gives_the_same_bytes(line):
    one, five = (
        sh(line.format(f"--stats -j {jobs}").replace("sequitur --stats", "sequitur"))
        for jobs in (1, 5)
    )
    assert one.rows and "distance calls" in one.err
    assert one == five


def test_the_wrong_kind_of_table_names_the_pipeline():
    run = sh("surprise rra ecg.csv")
    assert run.status == 1
    assert "surprise discretize ecg.csv | surprise sequitur | surprise rra\n" in run.err


def test_a_failure_early_in_a_pipeline_fails_the_last_stage():
    run = sh("set +o pipefail; surprise discretize missing.csv | surprise sequitur")
    assert (run.status, run.out) == (1, b"")
    assert "missing.csv: cannot read it: no such file" in run.err


def test_fail_if_found_sets_the_status():
    alarm = "surprise discords ecg.csv --fail-if-found --threshold"
    assert sh(f"{alarm} 5").status == 3
    calm = sh(f"{alarm} 500")
    assert (calm.status, calm.out) == (0, b"rank,start,end,score,distance,neighbor\n")
    assert sh(f"{alarm} 500 -q").out == b""


@pytest.mark.parametrize(
    "line",
    [
        "discretize -a 27 ecg.csv",
        "discretize -w x ecg.csv",
        "discretize -w 3 -p 4 ecg.csv",
        "discrods",
        "discords -r - -",
        "discords -r a -r b c",
    ],
)
def test_bad_usage_has_status_2(line):
    run = sh(f"surprise {line}")
    assert (run.status, run.out) == (2, b"")
    assert 1 <= len(run.err.splitlines()) <= 2


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [("--help", "numpy|pyarrow|rich"), ("discords load.csv", "pandas|rich|matplotlib|distributed")],
)
def test_nothing_heavy_is_imported_without_need(arguments, unwanted, tmp_path):
    (tmp_path / "pandas.py").write_text("")
    python = f"PYTHONPATH={tmp_path} {sys.executable} -X importtime -m surprise_cli"
    imported = sh(f"{python} {arguments}").err
    assert "| click" in imported.replace("  ", "").replace("|click", "| click")
    assert sh(f"grep -E '\\| +({unwanted})$'", stdin=imported.encode()).out == b""


@pytest.mark.parametrize("options", ["--fill linear", "--max-gap 1h", "-c kW"])
def test_the_cron_pipeline_takes_options_for_its_input(options, tmp_path):
    tree = tmp_path / "tree.parquet"
    line = (
        f"surprise discretize --method mean -w 16 {{0}} normal.csv | surprise build-tree -o {tree} && "
        f"surprise discretize --like {tree} {{0}} today.csv | surprise tarzan -r {tree} --top 1"
    )
    plain = sh(line.format(""))
    assert plain.rows and sh(line.format(options)) == plain


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_format_1_opens_and_gives_what_it_always_gave(form):
    tree, grammar = f"format-1/tree.{form}", f"format-1/grammar.{form}"
    words = sh(f"surprise words {tree} -l 3 --top 2")
    assert words.out.split()[1:] == [b"1,ddd,3,55,30", b"2,aaa,3,52,0"]
    best = sh(f"surprise discretize --like {tree} today.csv | surprise tarzan -r {tree} --top 1")
    assert best.column("word") + best.column("observed", int) + best.column("expected", float) == [
        "aaa",
        37,
        pytest.approx(17.4),
    ]
    found = sh(f"surprise rra {grammar} --top 2")
    assert found.column("start", int) + found.column("end", int) == [456, 331, 530, 409]
    assert found.column("distance", float) == pytest.approx([4.2173087, 3.6851650])
    assert sh(f"surprise density {grammar} --top 1").column("start", int) == [428]


def test_a_reference_of_the_wrong_kind_names_what_feeds_the_option():
    run = sh("surprise discretize today.csv | surprise tarzan -r normal.csv")
    assert "surprise tarzan --reference <(surprise discretize normal.csv)" in run.err
