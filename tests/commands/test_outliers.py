from surprise_cli import plot, stages, tables
from tests.commands.test_terminal import on_terminal, plain
from tests.running import SAMPLES, sh

REQUESTS = "surprise templates --key 'req-[0-9a-f]+'"


def test_a_finding_in_a_log_has_the_text_and_leads_to_the_line(tmp_path):
    normal = tmp_path / "normal.csv"
    run = sh(
        f"{REQUESTS} app-normal.log -o {normal} && {REQUESTS} --like {normal} app.log"
        f" | surprise outliers -r {normal} --threshold 1 --fail-if-found"
    )
    lines = (SAMPLES / "app.log").read_text().splitlines()
    failed, unpaid = sorted(run.rows, key=lambda row: int(row["line"]))
    assert (run.status, failed["reason"], unpaid["reason"]) == (3, "new", "missing")
    assert "Could not save order" in failed["word"] and "Charged" in unpaid["word"]
    for row, text in ((failed, "Could not save"), (unpaid, "Reserved")):
        assert f"{row['series']} {text}" in lines[int(row["line"]) - 1]


def test_a_terminal_shows_every_alarm_in_a_users_own_column(tmp_path):
    steps = [["open", "read", "close"]] * 60 + [["open", f"fault{at}"] for at in range(5)]
    rows = [f"r{at},{step}\n" for at, own in enumerate(steps) for step in own]
    (tmp_path / "events.csv").write_text("request,event\n" + "".join(rows))
    screen = plain(on_terminal("surprise outliers events.csv --by request -c event", cwd=tmp_path))
    assert all(f"fault{at}" in screen for at in range(5))


def test_a_file_that_fails_leaves_the_others_ranked(tmp_path):
    for name, text in {"a": "x y z", "b": "x y z", "c": "x z", "d": "x y z", "e": ""}.items():
        (tmp_path / name).write_text(text)
    run = sh("surprise outliers --tokens words --top 1 a b c d e", cwd=tmp_path)
    assert (run.status, run.err) == (1, "surprise outliers: e: it is empty.\n")
    assert run.out.splitlines()[1].startswith(b"c,1,")


def test_scores_cannot_be_an_alarm():
    run = sh("surprise outliers --scores --fail-if-found hosts.csv")
    assert run.status == 2 and "--threshold" in run.err


def test_evaluate_and_plot_take_the_stored_table(tmp_path):
    hosts = tables.read(SAMPLES / "hosts.csv", jointly=True)
    tables.write(stages.outliers(hosts, top=2), tmp_path / "found.csv")
    found = tables.read(tmp_path / "found.csv")
    (tmp_path / "labels.csv").write_text("series,start,end\nweb07,100,118\n")
    labels = tables.read(tmp_path / "labels.csv", tables.Kind.LABELS)
    assert stages.evaluate(found, labels=labels)["alarm_f1"][-1].as_py() == 1
    chart = plot.as_text(hosts, found)
    assert chart.startswith("web07") and "rows 100..118" in chart


def test_a_host_without_any_value_earns_a_warning_and_an_empty_column_of_notes_does_not():
    run = sh("sed '1s/$/,web13,notes/; 2,$s/$/,,/' hosts.csv | surprise outliers")
    assert run.err.endswith('no values at all: column "web13".\n') and len(run.rows) == 3
