"""Tasks on a Dask cluster. Nothing of Dask is imported unless a scheduler's address is given."""

import os
import pickle
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from functools import cache
from importlib import metadata
from typing import Any, TypeVar

from xlrisk.errors import InputError
from xlrisk.progress import advance
from xlrisk.version import __version__

Item = TypeVar("Item")
Result = TypeVar("Result")

SCHEDULER = "XLRISK_SCHEDULER"

_AHEAD = 8  # tasks handed out for each of the cluster's threads
_POLL = 0.2  # seconds
_CONNECTING = 10  # seconds
_WITHOUT_WORKERS = 120  # seconds, in which a cluster may replace lost workers or start its first

_failures = 0


def failures() -> int:
    """How often work on a cluster has ended in an error. A report may have gone on without that work."""
    return _failures


def scheduler_address() -> str:
    return os.environ.get(SCHEDULER, "").strip()


@cache
def _versions() -> str:
    """Of all that the digits depend on."""
    libraries = (f"{name} {metadata.version(name)}" for name in ("numba", "numpy", "pandas", "scipy"))
    return ", ".join([f"xlrisk {__version__}", f"Python {sys.version_info.major}.{sys.version_info.minor}", *libraries])


def _at_worker(versions: str, task: bytes, item: bytes) -> object:
    """Both come pickled, since Dask would take them apart and might read them before the versions are compared."""
    if versions != _versions():
        raise InputError(
            f"A worker of the cluster has {_versions()}, but this computer has {versions}. "
            "Install the same on both, or the digits may differ."
        )
    return pickle.loads(task)(pickle.loads(item))


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError as error:
        raise InputError(
            f'{SCHEDULER} names a cluster, but Dask is not installed. In the xlrisk folder, run pip install ".[dask]".'
        ) from error
    try:
        get_address_host_port(address)  # a client made of a malformed address hangs when Python ends
        return Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f'{SCHEDULER} is "{address}", where no Dask scheduler answers. Correct it, or remove it to calculate here.'
        ) from error


def _in_order(client: Any, task: Callable[[Item], Result], items: Sequence[Item], stage: str) -> Iterator[Result]:
    # The result of a task, unlike scattered data, is made again if its worker dies.
    sent = client.submit(bytes, pickle.dumps(task), pure=False)
    pending: deque[Any] = deque()
    threads, had_workers = sum(client.nthreads().values()), time.monotonic()
    for done in range(len(items)):
        advance(stage, done, len(items))
        for item in items[done + len(pending) : done + _AHEAD * max(threads, 1)]:
            pending.append(client.submit(_at_worker, _versions(), sent, pickle.dumps(item), pure=False))
        while not _ends_soon(pending[0]):
            advance(stage, done, len(items))
            if threads := sum(client.nthreads().values()):
                had_workers = time.monotonic()
            elif time.monotonic() - had_workers > _WITHOUT_WORKERS:
                raise InputError(f"The cluster has had no worker for {_WITHOUT_WORKERS} seconds.")
        had_workers = time.monotonic()
        yield pending.popleft().result()


def _ends_soon(future: Any) -> bool:
    try:
        future.exception(_POLL)
    except TimeoutError:
        return False
    return True


def run_on_cluster(task: Callable[[Item], Result], items: Sequence[Item], stage: str) -> Iterator[Result]:
    """As `run_tasks`. A lost worker's tasks are run again by the others, and leaving drops those that remain."""
    global _failures
    try:
        yield from _connected(task, items, stage)
    except InputError:
        _failures += 1
        raise


def _connected(task: Callable[[Item], Result], items: Sequence[Item], stage: str) -> Iterator[Result]:
    with _connect(address := scheduler_address()) as client:
        from distributed import KilledWorker
        from distributed.client import ClosedClientError

        try:
            yield from _in_order(client, task, items, stage)
        except KilledWorker as error:
            raise InputError("Several workers of the cluster died at one task, perhaps for lack of memory.") from error
        except ImportError as error:
            raise InputError(f"The cluster lacks a package ({error}). Install xlrisk on all of it.") from error
        except (CancelledError, ClosedClientError, OSError) as error:
            raise InputError(f"The connection to the cluster at {address} was lost. Try again.") from error
