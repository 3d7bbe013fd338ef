import socket
import subprocess
import time

import numpy as np
import pytest

from surprise_cli import tables
from surprise_cli.shell import workers
from surprise_cli.shell.tasks import Task
from tests import signals
from tests.running import ENVIRONMENT, sh

NAMES = [f"s{number * 7 % 40}" for number in range(40)]
LINES = [
    "detect",
    "discords -w 20",
    "discretize -w 20 {by} | surprise sequitur {jobs} | surprise rra",
    "discretize -w 20 {by} | surprise sequitur {jobs} | surprise density",
    "discretize -w 20 {by} | surprise build-tree {jobs} | surprise words --top 2",
    "discretize --like like.csv {by} | surprise tarzan -r like.csv --top 2",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("many")
    values = [
        signals.with_bump(signals.wave(400, 20, seed=at), 100 + 5 * at, 15) for at in range(40)
    ]
    for name, own in zip(NAMES, values, strict=True):
        tables.write(tables.from_values(own), folder / name)
    rows = (
        f"{name},{own[row]}\n"
        for row in range(400)
        for name, own in zip(NAMES, values, strict=True)
    )
    (folder / "mixed.csv").write_text("host,load\n" + "".join(rows))
    (folder / "bad").write_text("1\n2\nx\n4\n")
    (folder / "short").write_text("1\n2\n")
    sh("surprise discretize --method mean -w 4 <(head -90 s0) -o like.csv", cwd=folder)
    return folder


def run(line, folder, by, jobs):
    line = line if "{by}" in line else f"{line} {{by}}"
    return sh(f"surprise {line.format(by=by, jobs=jobs)} {jobs}", cwd=folder)


@pytest.mark.parametrize("line", LINES)
def test_files_interleaved_rows_and_any_jobs_give_the_same_bytes(line, folder):
    files = run(line, folder, " ".join(NAMES), "-j1")
    assert list(dict.fromkeys(files.column("series"))) == NAMES
    assert run(line, folder, "--by host mixed.csv", "-j3") == files
    alone = run(line, folder, NAMES[5], "")
    assert [{"series": NAMES[5]} | row for row in alone.rows] == [
        row for row in files.rows if row["series"] == NAMES[5]
    ]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_series_is_named_and_the_others_finish(jobs, folder):
    good = sh(f"surprise discords -w 20 {' '.join(NAMES)}", cwd=folder)
    mixed = sh(f"surprise discords -w 20 -j{jobs} short {' '.join(NAMES)} bad", cwd=folder)
    assert (mixed.status, mixed.out) == (1, good.out)
    first, second = mixed.err.splitlines()
    assert '"short"' in first and "bad, line 3" in second


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as local:
        yield local


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_gives_the_same_bytes_though_a_worker_is_lost(cluster, folder):
    address = cluster.scheduler_address
    line = f"surprise discords -w 20 -r s0 short {' '.join(NAMES)}"
    assert sh(f"{line} --scheduler {address}", cwd=folder) == sh(line, cwd=folder)

    rows = (
        f"{name},{value}\n"
        for name in range(400)
        for value in np.round(signals.wave(600, seed=name), 3)
    )
    (folder / "long.csv").write_text("series,value\n" + "".join(rows))
    command = ["surprise", "detect", "long.csv", "--scheduler", address]
    with subprocess.Popen(command, cwd=folder, env=ENVIRONMENT, stdout=subprocess.PIPE) as process:
        victim = next(iter(cluster.workers.values()))
        state = cluster.scheduler.workers[victim.worker_address]
        while (
            not any("work" in str(task.key) for task in list(state.processing))
            or len(cluster.scheduler.tasks) < 5
        ):
            assert process.poll() is None
            time.sleep(0.01)
        victim.process.process.kill()
        out = process.communicate(timeout=200)[0]
    assert (process.returncode, out) == (0, sh("surprise detect long.csv", cwd=folder).out)


def test_only_a_few_batches_are_in_flight():
    drawn = []

    def tasks():
        for number in range(2000):
            drawn.append(number)
            yield Task(tables.from_values([number]), "", 0.0)

    class Done(list):
        def result(self):
            return self

    for handed, _ in enumerate(workers._in_order(workers.batches(tasks()), Done, workers=2)):
        assert len(drawn) - handed <= 8 * 16
    assert len(drawn) == 2000


def test_an_unreachable_scheduler_is_a_clear_error():
    pytest.importorskip("distributed")
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        run = sh(
            f"surprise detect today.csv --scheduler tcp://127.0.0.1:{unheard.getsockname()[1]}",
            timeout=30,
        )
    assert (run.status, len(run.err.splitlines()), "cannot be reached" in run.err) == (1, 1, True)


@pytest.mark.parametrize(
    ("library", "line", "extra"),
    [
        ("distributed", "detect --scheduler tcp://127.0.0.1:1", "cluster"),
        ("matplotlib", "plot -o {}/a.png", "plot"),
    ],
)
def test_a_missing_extra_names_the_command_that_installs_it(library, line, extra, tmp_path):
    (tmp_path / f"{library}.py").write_text("raise ImportError")
    run = sh(f"PYTHONPATH={tmp_path} surprise {line.format(tmp_path)} today.csv")
    assert (run.status, f"pip install '.[{extra}]'" in run.err) == (1, True)


def test_a_series_of_one_of_several_files_meets_its_namesake(folder):
    run = sh(
        "surprise discords -w 20 --by host -r mixed.csv mixed.csv ./mixed.csv --stats", cwd=folder
    )
    alone = sh("surprise discords -w 20 -r s0 s0 --stats", cwd=folder)
    assert (
        run.rows == []
        and run.err.splitlines()[0].split(": ")[-1] == alone.err.strip().split(": ")[-1]
    )


def test_findings_are_drawn_on_their_own_series_only(folder):
    line = "surprise discords -w 20 --top 1 {} | surprise plot -q {} --findings -"
    counts = [
        sh(line.format(*files), cwd=folder).out.count(b"#1")
        for files in [("s0 s7", "s0"), ("s0 s7", "s14"), ("s0 s7", "s7 s14 s0")]
    ]
    assert counts == [1, 0, 2]
