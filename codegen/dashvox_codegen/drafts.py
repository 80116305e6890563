"""The draft in which a build is made, before it moves into its folder."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from dashvox_codegen.errors import CodegenError

_START = ".dashvox-"


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """One build at a time writes a folder. So any other draft there is that of a killed build, and is removed."""
    import filelock  # late, as only a build needs it

    with ExitStack() as leaving:
        if not folder.is_dir():
            folder.mkdir(parents=True, exist_ok=True)
            leaving.callback(_remove_if_empty, folder)
        lock = filelock.FileLock(folder / f"{_START}lock", timeout=0)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise CodegenError(f"{folder}: another build is writing it; wait for that, or choose another") from None
        leaving.callback(_release, lock.release, Path(lock.lock_file))
        for stale in folder.glob(f"{_START}*/"):
            shutil.rmtree(stale, ignore_errors=True)
        yield Path(leaving.enter_context(tempfile.TemporaryDirectory(prefix=_START, dir=folder)))


def _release(release: Callable[[], None], path: Path) -> None:
    """The file goes while it is locked, so that no other build can lock it meanwhile. Windows lets it go only after."""
    with suppress(OSError):
        path.unlink()
    release()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
