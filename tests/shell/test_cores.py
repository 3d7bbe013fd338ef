"""How many cores a command takes."""

import pyarrow as pa
import pytest

from surprise_cli import cores
from surprise_cli.shell import Job
from surprise_cli.tables.layout import Layout
from tests.running import SAMPLES

V1, V2 = ("4:cpu,cpuacct:", "cgroup cgroup rw,cpu,cpuacct"), ("0::", "cgroup2 cgroup2 rw")


@pytest.mark.parametrize(
    ("version", "root", "files", "expected"),
    [
        (V2, "/", {"a/b/cpu.max": "150000 100000\n"}, 2),
        (V2, "/", {"a/b/cpu.max": "max 100000\n"}, None),
        (V2, "/", {"a/b/cpu.max": "800000 100000\n", "a/cpu.max": "10000 100000\n"}, 1),
        (V2, "/", {"a/b/cpu.max": "nonsense", "other/cpu.max": "1 1"}, None),
        (V1, "/a/b", {"cpu.cfs_quota_us": "300000\n", "cpu.cfs_period_us": "100000\n"}, 3),
        (V1, "/", {"a/b/cpu.cfs_quota_us": "-1\n", "a/b/cpu.cfs_period_us": "100000\n"}, None),
    ],
)
def test_the_tightest_cgroup_sets_the_quota(version, root, files, expected, tmp_path):
    (tmp_path / "cgroup").write_text(f"5:cpuset:/other\n{version[0]}/a/b\n")
    (tmp_path / "mountinfo").write_text(f"33 32 0:30 {root} {tmp_path} rw - {version[1]}\n")
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cores.cpu_quota(tmp_path) == expected


def test_a_system_without_cgroups_has_no_quota(tmp_path):
    assert cores.cpu_quota(tmp_path) is None


def test_jobs_override_the_quota(monkeypatch):
    monkeypatch.setattr(cores, "cpu_quota", lambda: 1)
    assert cores.available() == 1
    with cores.limit(3):
        assert cores.available() == 3


def test_arrow_has_as_many_threads_as_there_are_jobs():
    before = pa.cpu_count()
    with cores.limit(before + 1):
        Job(kind=None, files=(), layout=Layout()).read(str(SAMPLES / "today.csv"))
    during = pa.cpu_count()
    pa.set_cpu_count(before)
    assert during == before + 1
