"""Where a training run keeps its finished steps, and how it goes through its shards."""

import hashlib
import pickle
import time
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self, TypeVar

from rich.console import Console
from rich.progress import track

from dashvox.errors import DashvoxError
from dashvox.files.atomic import atomic_file
from dashvox.files.fingerprint import code_fingerprint
from dashvox.training.common.workers import Cluster, Processes

T = TypeVar("T")
_SEAL_BYTES = 4  # a checksum ends each stored file
_AHEAD = 3  # pieces per worker


def fingerprint(*inputs: object) -> str:
    """Dashvox's own code counts as an input, so a result of other code is never taken for a finished step."""
    return hashlib.sha256(repr((code_fingerprint(), inputs)).encode()).hexdigest()[:16]


def store(path: Path, value: object) -> None:
    """Pickles are private to a work folder; nothing that users exchange is one."""
    with atomic_file(path) as file:
        file.writelines([data := pickle.dumps(value, pickle.HIGHEST_PROTOCOL), _seal(data)])


def fetch(path: Path) -> Any:
    try:
        return pickle.loads(path.read_bytes())  # it stops before the checksum
    except (OSError, EOFError, pickle.UnpicklingError) as error:
        raise DashvoxError(f"{path}: has gone or was damaged during this run; run the command again") from error


def is_whole(path: Path) -> bool:
    """Whether `store` wrote all of it. A power cut can leave a file empty or short, and its step is then redone."""
    try:
        data = memoryview(path.read_bytes())
    except OSError:
        return False
    return data[-_SEAL_BYTES:] == _seal(data[:-_SEAL_BYTES])


def _seal(data: bytes | memoryview) -> bytes:
    return zlib.crc32(data, 1).to_bytes(_SEAL_BYTES, "little")


def cached(path: Path, compute: Callable[[], T]) -> T:
    if is_whole(path):
        return fetch(path)
    value = compute()
    store(path, value)
    return value


class Workspace:
    """Results are filed under a fingerprint of what they depend on, so a changed input never meets a stale one."""

    def __init__(self, folder: Path, jobs: int, console: Console, scheduler: str | None = None) -> None:
        self.folder, self.console = folder.resolve(), console
        self._workers = Cluster(scheduler, self.folder) if scheduler else Processes(jobs)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._workers.close()

    def step(self, name: str, inputs: object, compute: Callable[[], T]) -> T:
        return cached(self.folder / "steps" / f"{name}-{fingerprint(inputs)}", compute)

    def run(self, work: Callable[[Any], T], pieces: Sequence[object]) -> Iterator[T]:
        """Results come in the pieces' order, so sums do not depend on the number of processes."""
        under_way: deque[Callable[[], T]] = deque()
        for piece in pieces:
            under_way.append(self._workers.start(work, piece))
            if len(under_way) > _AHEAD * self._workers.count:  # so that waiting results take bounded memory
                yield under_way.popleft()()
        while under_way:
            yield under_way.popleft()()

    def track(self, title: str, items: Iterable[T], total: int | None = None) -> Iterator[T]:
        yield from track(items, f"{title:<28}", total, console=self.console)

    def log(self, line: str) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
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
