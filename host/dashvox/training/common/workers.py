"""What works on the shards: this machine's processes, or a Dask cluster. `start` returns a wait for the result."""

import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from dashvox.errors import DashvoxError

T = TypeVar("T")
_PATIENCE_S = 20


class Processes:
    def __init__(self, count: int) -> None:
        self.count = count
        self._pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_process)

    def start(self, work: Callable[[Any], T], piece: object) -> Callable[[], T]:
        def guarded(call: Callable[[], Any]) -> Any:
            try:
                return call()
            except BrokenProcessPool as error:
                raise DashvoxError("a training process died, likely out of memory; rerun with fewer --jobs") from error

        future = guarded(lambda: self._pool.submit(work, piece))
        return lambda: guarded(future.result)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


class Cluster:
    """A piece writes whole files only, so Dask may run it again when it loses a worker."""

    def __init__(self, address: str, folder: Path) -> None:
        try:
            import distributed
        except ImportError:
            raise DashvoxError("--scheduler needs Dask; run: pip install distributed") from None
        try:
            self._client = distributed.Client(address, timeout=_PATIENCE_S, set_as_default=False)
            self._client.wait_for_workers(1, _PATIENCE_S)
            folder.mkdir(parents=True, exist_ok=True)
        except (OSError, ValueError) as error:
            raise DashvoxError(
                f"--scheduler {address}: has no workers to reach ({error}); start the cluster"
            ) from error
        self._lost = distributed.KilledWorker, distributed.CancelledError, OSError
        self.count = sum(self._client.nthreads().values())
        if blind := [worker for worker, sees in self._client.run(folder.is_dir).items() if not sees]:
            raise DashvoxError(f"{folder}: is not seen by the worker {blind[0]}; put --work on a shared file system")

    def start(self, work: Callable[[Any], T], piece: object) -> Callable[[], T]:
        # As bytes, or Dask would search the arguments for tasks of its own.
        future = self._client.submit(_on_one_thread, pickle.dumps((work, piece)), pure=False)

        def wait() -> T:
            try:
                return future.result()
            except self._lost as error:
                raise DashvoxError(f"the cluster lost its work ({error}); check it, and rerun to resume") from error

        return wait

    def close(self) -> None:
        self._client.close()


def _limit_threads() -> None:
    import scipy.linalg  # noqa: F401  (loads the BLAS libraries, so that the limit reaches them)

    threadpool_limits(1)


def _start_process() -> None:
    _limit_threads()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that is killed cannot tell its workers to stop."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


def _on_one_thread(task: bytes) -> Any:
    _limit_threads()
    work, piece = pickle.loads(task)
    return work(piece)
