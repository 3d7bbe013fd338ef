"""A cluster that cannot do the work is given up in bounded time, with the cause."""

import asyncio
import copy
import itertools
import time

import pytest

from surprise_cli import tables
from surprise_cli.errors import DataError
from surprise_cli.shell.tasks import Task

distributed = pytest.importorskip("distributed")
from surprise_cli.shell import cluster, cluster_health  # noqa: E402

OURS = distributed.__version__


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(cluster_health, "POLL_SECONDS", 0.02)
    monkeypatch.setattr(cluster_health, "WORKER_SECONDS", 0.1)


class Scheduler:
    """Answers as one with a single worker does."""

    def __init__(self, own=OURS, workers=OURS, status="running", beat=1, delay=0):
        self.own, self.workers, self.status, self.delay = own, workers, status, delay
        self.beats = itertools.count(step=beat)

    async def versions(self):
        return {"packages": {"distributed": self.own}}

    async def broadcast(self, **_):
        return {"w": {"packages": {"distributed": self.workers}}}

    async def identity(self):
        await asyncio.sleep(self.delay)
        worker = {"nthreads": 1, "metrics": {}, "status": self.status}
        return {"workers": {"w": worker | {"last_seen": next(self.beats)}} if self.status else {}}


def work_for(seconds, scheduler, monkeypatch):
    async def run():
        health = cluster_health.Health(scheduler)
        await health.threads()
        return await health.result(asyncio.sleep(seconds, "done"))

    monkeypatch.setattr(cluster_health, "SILENT_SECONDS", 0.05)
    monkeypatch.setattr(cluster_health, "ANSWER_SECONDS", 1)
    return asyncio.run(run())


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"own": "2024.1.0"}, "it runs Dask 2024.1.0"),
        ({"workers": "2024.1.0"}, "its worker w runs Dask 2024.1.0"),
        ({"status": None}, "it has no workers"),
        ({"status": "paused"}, "lack of memory"),
        ({"beat": 0}, "no longer answer"),
        ({"delay": 60}, "has not answered"),
    ],
)
def test_the_cause_is_named(fault, cause, monkeypatch):
    with pytest.raises(DataError, match=cause):
        work_for(30, Scheduler(**fault), monkeypatch)


def test_slow_work_is_waited_for(monkeypatch):
    assert work_for(0.4, Scheduler(), monkeypatch) == "done"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("cause", ["lost all its workers", "connection to it was lost"])
def test_a_real_loss_is_named(cause, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 1)
    table = tables.from_values([1.0])
    place = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, processes=False, **place) as local,
        cluster.connected(local.scheduler_address, copy.copy) as (submit, _),
    ):
        assert submit([Task(table, "")]).result()[0].table == table
        local.sync(local.workers[0].close)
        if "connection" in cause:
            local.sync(local.scheduler.close)
            local.scheduler_comm = None  # Or closing would call the scheduler for 30 seconds.
        started = time.monotonic()
        with pytest.raises(DataError, match=cause):
            submit([Task(table, "")]).result()
        assert time.monotonic() - started < 15
