"""Where a training run keeps its finished steps, and the processes that work on its shards."""

import hashlib
import multiprocessing
import pickle
import signal
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, Self, TypeVar

from rich.console import Console
from rich.progress import track
from threadpoolctl import threadpool_limits

from dashvox.atomic import atomic_file
from dashvox.errors import DashvoxError

T = TypeVar("T")


def fingerprint(*inputs: object) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]


def store(path: Path, value: object) -> None:
    """Pickles are private to a work folder; nothing that users exchange is one."""
    with atomic_file(path) as file:
        pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)


def fetch(path: Path) -> Any:
    try:
        return pickle.loads(path.read_bytes())
    except (OSError, EOFError, pickle.UnpicklingError) as error:
        raise DashvoxError(
            f"{path}: this checkpoint is missing or damaged; delete the work folder and rerun"
        ) from error


def cached(path: Path, compute: Callable[[], T]) -> T:
    if path.exists():
        return fetch(path)
    value = compute()
    store(path, value)
    return value


class Workspace:
    """Results are filed under a fingerprint of what they depend on, so a changed input never meets a stale one."""

    def __init__(self, folder: Path, jobs: int, console: Console) -> None:
        self.folder, self.jobs, self.console = folder, jobs, console
        self._pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def step(self, name: str, inputs: object, compute: Callable[[], T]) -> T:
        return cached(self.folder / "steps" / f"{name}-{fingerprint(inputs)}", compute)

    def run(self, work: Callable[[Any], T], pieces: Sequence[object]) -> Iterator[T]:
        """Results come in the pieces' order, so sums do not depend on the number of processes."""
        try:
            yield from self._pool.map(work, pieces)
        except BrokenProcessPool as error:
            raise DashvoxError("a training process died, most likely out of memory; rerun with fewer --jobs") from error

    def track(self, title: str, items: Iterable[T], total: int | None = None) -> Iterator[T]:
        yield from track(items, f"{title:<28}", total, console=self.console)

    def log(self, line: str) -> None:
        with (self.folder / "log.txt").open("a", encoding="utf-8") as file:
            print(time.strftime("%X"), line, file=file)

    def map(self, title: str, work: Callable[[Any], T], shards: Sequence[object]) -> Iterator[T]:
        return self.track(title, self.run(work, shards), len(shards))

    def sum(self, title: str, work: Callable[[Any], Any], shards: Sequence[object]) -> Any:
        results = self.map(title, work, shards)
        total = next(results)
        for result in results:
            total += result
        return total


def _start_worker() -> None:
    import scipy.linalg  # noqa: F401  (loads the BLAS libraries, so that the limit reaches them)

    threadpool_limits(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
