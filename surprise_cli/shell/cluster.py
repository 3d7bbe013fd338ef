"""The same work on a Dask cluster."""

import asyncio
import logging
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from surprise_cli import __version__, extras
from surprise_cli.errors import DataError, SurpriseError, within
from surprise_cli.shell.tasks import Outcome, Stage, Task, perform_batch

with extras.needed("cluster", "--scheduler"):
    import distributed

    from surprise_cli.shell import cluster_health

_CONNECT_SECONDS = 3.0


@dataclass(frozen=True)
class _Pending:
    result: Callable[[], list[Outcome]]


@contextmanager
def connected(address: str, stage: Stage) -> Iterator[tuple[Callable[[list[Task]], Any], int]]:
    """A way to submit a batch, and the number of threads that will work on them."""
    _silence_dask()
    with within(f"scheduler {address}"):
        client = _client(address)
    health = cluster_health.Health(client.scheduler)

    def submit(batch: list[Task]) -> _Pending:
        with _explained(address, client):
            future = client.submit(_work, shared, pickle.dumps(batch), pure=False)
        return _Pending(lambda: result(future))

    def result(future: Any) -> Any:
        with _explained(address, client):
            return client.sync(lambda: health.result(client.gather(future, asynchronous=True)))

    try:
        with _explained(address, client):
            threads = client.sync(health.threads)
            # A task and not scattered data, so that it can be made again if its worker is lost.
            shared = client.submit(_unpacked, pickle.dumps(stage), __version__, pure=False)
        yield submit, threads
    finally:
        with suppress(Exception):  # A scheduler that is gone cannot be told.
            client.close(timeout=_CONNECT_SECONDS)


def _silence_dask() -> None:
    """It logs tracebacks for what we say in a line. Some of its loggers have their own level."""
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", module="distributed")


def _client(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise DataError("it cannot be reached. Is `dask scheduler` running there?") from None
    except Exception:  # Whatever a scheduler of another release makes of our greeting.
        versions = None
    with suppress(Exception):
        versions = asyncio.run(asyncio.wait_for(_versions_at(address), _CONNECT_SECONDS))
    if versions:
        cluster_health.require_same_dask("it", versions)
    raise DataError(
        f"it does not answer like a scheduler of Dask {distributed.__version__}. Check "
        "the address, and the version of Dask there."
    )


async def _versions_at(address: str) -> Any:
    security = distributed.Security().get_connection_args("client")
    async with distributed.rpc(address, connection_args=security) as scheduler:
        return await scheduler.versions()


@contextmanager
def _explained(address: str, client: Any) -> Iterator[None]:
    """Turn what Dask raises in the block into a line that names the cause."""
    with within(f"scheduler {address}"):
        try:
            yield
        except SurpriseError:
            raise
        except distributed.KilledWorker:
            raise DataError(
                "one series keeps killing its workers, perhaps for lack of memory."
            ) from None
        except (Exception, asyncio.CancelledError) as error:
            lost = OSError | CancelledError | asyncio.CancelledError
            if client.status != "running" or isinstance(error, lost):
                raise DataError(cluster_health.LOST) from None
            if isinstance(error, ImportError | RuntimeError):
                cause = str(error.__cause__ or error).strip().partition("\n")[0]
                raise DataError(
                    f"is surprise {__version__} installed on all its machines? {cause}"
                ) from None
            raise


def _unpacked(stage: bytes, version: str) -> Stage:
    if version != __version__:
        raise ImportError(f"A worker has {__version__}.")
    unpacked: Stage = pickle.loads(stage)
    return unpacked


def _work(stage: Stage, batch: bytes) -> list[Outcome]:
    return perform_batch(stage, pickle.loads(batch))
