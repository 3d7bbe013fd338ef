"""The same work on a Dask cluster."""

import logging
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from surprise_cli import __version__, extras
from surprise_cli.errors import DataError, SurpriseError
from surprise_cli.shell.tasks import Outcome, Stage, Task, perform_batch

_CONNECT_SECONDS, _WORKER_SECONDS = 3, 10


@contextmanager
def connected(address: str, stage: Stage) -> Iterator[tuple[Callable[[list[Task]], Any], int]]:
    """A way to submit a batch, and the number of threads that will work on them."""
    with extras.needed("cluster", "--scheduler"):
        from distributed import Client, KilledWorker
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", module="distributed")
    place = f"scheduler {address}"
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise DataError("it cannot be reached. Is `dask scheduler` running there?", place) from None
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        # A task and not scattered data, so that it can be made again if its worker is lost.
        shared = client.submit(_unpacked, pickle.dumps(stage), __version__, pure=False)
        yield (
            lambda batch: client.submit(_work, shared, pickle.dumps(batch), pure=False),
            sum(client.nthreads().values()),
        )
    except (SurpriseError, BrokenPipeError):
        raise
    except TimeoutError:
        raise DataError("it has no workers. Start some with `dask worker`.", place) from None
    except (ImportError, RuntimeError) as error:
        raise DataError(
            f"is surprise {__version__} installed on all its machines? {error}", place
        ) from None
    except (OSError, CancelledError, KilledWorker):
        raise DataError("it was lost, or one series keeps killing its workers.", place) from None
    finally:
        client.close(timeout=_CONNECT_SECONDS)


def _unpacked(stage: bytes, version: str) -> Stage:
    if version != __version__:
        raise ImportError(f"A worker has {__version__}.")
    unpacked: Stage = pickle.loads(stage)
    return unpacked


def _work(stage: Stage, batch: bytes) -> list[Outcome]:
    return perform_batch(stage, pickle.loads(batch))
