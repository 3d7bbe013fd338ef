"""Whether a Dask cluster can still do the work. Dask itself would wait for ever."""

import asyncio
import time
from collections.abc import Awaitable
from contextlib import suppress
from typing import Any, TypeVar

import distributed

from surprise_cli.errors import DataError

Result = TypeVar("Result")

POLL_SECONDS = 1.0
ANSWER_SECONDS = 20.0
"""How long the scheduler may take to answer."""
WORKER_SECONDS = 10.0
"""How long there may be no worker. A nanny starts a new one in a few seconds."""
SILENT_SECONDS = 30.0
"""How long a worker may send no heartbeat, and still count. They come every 0.5 to 5 seconds."""

LOST = "the connection to it was lost. Is `dask scheduler` still running there?"


class Health:
    """Asks the scheduler about its workers. The methods run in the event loop of the client."""

    def __init__(self, scheduler: Any) -> None:
        self._scheduler = scheduler
        self._heartbeats: dict[str, tuple[float, float]] = {}
        """Each worker's last heartbeat by the scheduler's clock, and when we first saw that."""
        self._checked: set[str] = set()
        self._idle_since: float | None = None

    async def threads(self) -> int:
        """Wait for a worker, and count the threads of all."""
        require_same_dask("it", await self._answer(self._scheduler.versions()))
        while not (workers := await self._check()):
            await asyncio.sleep(POLL_SECONDS / 10)
        return sum(worker["nthreads"] for worker in workers.values())

    async def result(self, work: Awaitable[Result]) -> Result:
        """Wait for `work`, however long it takes, while there is a cluster to do it."""
        task = asyncio.ensure_future(work)
        try:
            while not (await asyncio.wait([task], timeout=POLL_SECONDS))[0]:
                await self._check()
            self._idle_since = None
            return task.result()
        finally:
            task.cancel()

    async def _check(self) -> dict[str, Any]:
        """The workers that are at work. It is an error if there have been none for too long."""
        known = (await self._answer(self._scheduler.identity()))["workers"]
        workers = {name: worker for name, worker in known.items() if self._works(name, worker)}
        if workers:
            self._idle_since = None
            await self._check_versions(sorted(workers.keys() - self._checked))
        elif self._idle_since is None:
            self._idle_since = time.monotonic()
        elif time.monotonic() - self._idle_since > WORKER_SECONDS:
            raise DataError(self._why_none_works(known))
        return workers

    def _works(self, name: str, worker: dict[str, Any]) -> bool:
        if name not in self._heartbeats or self._heartbeats[name][0] != worker["last_seen"]:
            self._heartbeats[name] = worker["last_seen"], time.monotonic()
        is_busy = worker["metrics"].get("task_counts", {}).get("executing")
        is_heard = time.monotonic() - self._heartbeats[name][1] < SILENT_SECONDS
        return is_heard and bool(worker["status"] == "running" or is_busy)

    def _why_none_works(self, known: dict[str, Any]) -> str:
        if any(worker["status"] == "paused" for worker in known.values()):
            return "its workers have paused for lack of memory. Raise their --memory-limit."
        if known:
            return "its workers no longer answer. Start them again with `dask worker`."
        what = "it has lost all its workers" if self._heartbeats else "it has no workers"
        return f"{what}. Start some with `dask worker`, using Dask {distributed.__version__}."

    async def _check_versions(self, names: list[str]) -> None:
        if not names:
            return
        asked = self._scheduler.broadcast(msg={"op": "versions"}, workers=names, on_error="ignore")
        # One that does not answer is asked again, until it counts as silent.
        with suppress(TimeoutError):
            for name, versions in (await asyncio.wait_for(asked, 3 * POLL_SECONDS)).items():
                require_same_dask(f"its worker {name}", versions)
                self._checked.add(name)

    async def _answer(self, question: Awaitable[Any]) -> Any:
        try:
            return await asyncio.wait_for(question, ANSWER_SECONDS)
        except TimeoutError:
            raise DataError(
                f"it has not answered for {ANSWER_SECONDS:g} seconds. Start `dask scheduler` again."
            ) from None


def require_same_dask(who: str, versions: dict[str, Any]) -> None:
    """Dask's messages change from one release to the next."""
    if (theirs := versions["packages"]["distributed"]) != distributed.__version__:
        raise DataError(
            f"{who} runs Dask {theirs}, and this machine {distributed.__version__}. "
            "Install the same version on all machines."
        )
