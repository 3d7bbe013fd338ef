"""Every way to end is prompt, has its status, and leaves an earlier output file whole."""

import os
import signal
import subprocess
import time
import zlib

import pyarrow as pa
import pytest

from surprise_cli import tables
from surprise_cli.tables.output import targets
from tests.running import ENVIRONMENT, SAMPLES, sh

ECG = SAMPLES / "ecg.csv"


@pytest.fixture
def earlier(tmp_path):
    (tmp_path / "out.csv").write_text("earlier")
    yield tmp_path
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "earlier"}


@pytest.mark.parametrize("to", ["csv", "parquet"])
def test_a_closed_pipe_is_silent(to):
    run = sh(f"{{ sleep 0.1; surprise discretize ecg.csv --to {to}; }} | true")
    assert (run.status, run.err) == (141, "")


@pytest.mark.skipif(not os.access("/dev/full", os.W_OK), reason="no /dev/full")
@pytest.mark.parametrize(
    "line",
    [
        "discords ecg.csv >/dev/full",
        "discretize ecg.csv --to parquet -o /dev/full",
        "plot ecg.csv >/dev/full",
        "--help >/dev/full",
    ],
)
def test_a_full_disk_is_named(line):
    run = sh(f"surprise {line}")
    assert (run.status, "no space left" in run.err, len(run.err.splitlines())) == (1, True, 1)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (
            f"ulimit -f 8; surprise discretize {ECG} -o out.csv",
            "out.csv: cannot write it: file too large",
        ),
        (f"surprise discretize {ECG} -o missing/out.csv", "cannot write it: no such file"),
        (f"surprise discretize {ECG} -o .", "is a directory"),
        ("printf '1\\n2\\nx\\n4\\n' | surprise discretize -o out.csv", "line 3"),
        ("echo 1 2 3 | surprise discords -w 9 -o out.csv", "too few"),
        ("surprise discretize . -o out.csv", "is a directory"),
    ],
)
def test_a_failure_leaves_the_earlier_file(line, cause, earlier):
    run = sh(line, cwd=earlier)
    assert run.status == 1 and cause in run.err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_it_and_its_workers_at_once(number, earlier, tmp_path_factory):
    fifo = tmp_path_factory.mktemp("fifo") / "last.csv"
    os.mkfifo(fifo)
    copies = [f"{SAMPLES}{'/' * slashes}ecg.csv" for slashes in range(1, 16)]
    with (
        subprocess.Popen(
            ["surprise", "discretize", "-j2", "-o", "out.csv", *copies, fifo],
            cwd=earlier,
            env=ENVIRONMENT,
            stderr=subprocess.PIPE,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process,
        fifo.open("wb"),
    ):  # which opens once the others have been handed out
        time.sleep(0.2)
        process.send_signal(number)
        # Stderr ends only when the workers, which share it, have ended too.
        assert process.communicate(timeout=20)[1] == b""
    assert process.returncode == -number


def test_output_may_be_the_input_a_link_or_stdout(tmp_path):
    expected = sh("surprise discretize ecg.csv").out
    script = f"""cp {ECG} a.csv; chmod 640 a.csv; surprise discretize a.csv -o a.csv
        touch b.csv; ln -s b.csv link.csv; surprise discretize {ECG} -o link.csv
        echo before >c.csv; surprise discretize {ECG} -o /dev/stdout >>c.csv"""
    assert sh(script, cwd=tmp_path).err == ""
    assert [(tmp_path / name).read_bytes() for name in ("a.csv", "b.csv", "c.csv")] == [
        expected,
        expected,
        b"before\n" + expected,
    ]
    assert (tmp_path / "link.csv").is_symlink()
    assert (tmp_path / "a.csv").stat().st_mode & 0o777 == 0o640


def test_a_file_system_without_nameless_files_serves_too(tmp_path, monkeypatch):
    monkeypatch.setattr(targets.os, "link", lambda *_, **__: os.close(-1))
    tables.write(tables.from_values([1.5]), tmp_path / "out.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["value\n1.5\n"]


def test_pipes_of_every_sort_serve_as_files(tmp_path):
    expected = sh("surprise discords -w 24 -r normal.csv today.csv").out
    script = f"mkfifo {tmp_path}/f; gzip <today.csv >{tmp_path}/f & surprise discords -w 24 -r <(cat normal.csv) {tmp_path}/f"
    assert (
        sh(script).out == sh("surprise discords -w 24 -r - today.csv <normal.csv").out == expected
    )


def test_parquet_on_stdin_never_hangs_at_exit(tmp_path):
    sh(f"surprise discretize today.csv -o {tmp_path}/s.parquet")
    run = sh(
        "for i in $(seq 50); do cat s.parquet | surprise sequitur | wc -l; done",
        cwd=tmp_path,
        timeout=400,
    )
    assert run.out.split() == [b"97"] * 50


@pytest.mark.parametrize("line", ["detect -c 温度 --time 1", "plot -c 2", "plot -c 2 -o {}/a.png"])
def test_crons_bare_environment_serves(line, tmp_path):
    content = (SAMPLES / "today.csv").read_bytes().replace(b"kW", "温度".encode())
    run = sh(f'env -i LANG=C PATH="$PATH" surprise {line.format(tmp_path)}', stdin=content)
    assert (run.status, run.err, run.out.isascii()) == (0, "", True)


def bomb():
    packer = zlib.compressobj(wbits=31)
    return b"".join(packer.compress(b"0\n" * (1 << 20)) for _ in range(8)) + packer.flush()


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (lambda: b"v\n1\n" + b"9" * (3 << 20) + b"\n2\n", "", "limit of 1 MiB"),
        (lambda: b'v\n1\n"' + b"1\n" * (3 << 20), "", "limit of 1 MiB"),
        (lambda: (b"1," * 30_000 + b"1\n") * 3, "", "limit is 20,000"),
        (lambda: bomb() * 200, "", "expands past the limit"),
        (
            lambda: pa.compress(b"0\n" * (1 << 24), "zstd", asbytes=True) * 200,
            "",
            "expands past the limit",
        ),
        (
            lambda: (
                b"\x93NUMPY\x01\x00\x4a\x00{'descr': '<f8', 'fortran_order': False, 'shape': (1000000000000,), }    \n"
            ),
            "",
            "cut short",
        ),
        (lambda: b"1\n2\n", "-w 2000000", "1000000"),
    ],
    ids=["field", "open quote", "columns", "gzip", "zstd", "npy", "window"],
)
def test_past_a_limit_the_refusal_is_quick_and_small(content, options, cause):
    run = sh(f"ulimit -d 3000000 -t 20; surprise discretize {options}", stdin=content())
    assert run.status in (1, 2) and cause in run.err


def test_too_many_samples_are_refused(monkeypatch, tmp_path):
    monkeypatch.setattr("surprise_cli.limits.SAMPLES", 5)
    for name in ("a.csv", "a.parquet"):
        tables.write(tables.from_values(range(6)), tmp_path / name)
        with pytest.raises(ValueError, match=r"limit (is|of) 5"):
            tables.read(tmp_path / name)


def test_no_cell_runs_as_a_formula_in_excel():
    run = sh(
        "surprise sequitur --to excel",
        stdin=b'symbol,value\n=1+1,-2\n@a,1\n-b,1\n+c,1\n"\t=d",1\nfine,1\n',
    )
    assert run.out.startswith(b"\xef\xbb\xbfstart,") and run.out.count(b"\r\n") == 7
    assert run.column("symbol") == ["'=1+1", "'@a", "'-b", "'+c", "'\t=d", "fine"]
    assert run.column("value")[0] == "-2"
