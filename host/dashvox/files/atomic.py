"""Output that appears whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from dashvox.errors import DashvoxError

_NAME_LETTERS = 50  # that a draft keeps, so that its name is never too long


def check_output(path: Path) -> None:
    """Refuses what is known not to take a file. Call it before work that takes long."""
    if path.name in ("", "..") or os.path.isdir(path):  # noqa: PTH112  (this one allows any name)
        raise DashvoxError(f"{path}: cannot be written, as it is a folder; give the name of a file")
    nearest = next(folder for folder in path.absolute().parents if os.path.exists(folder))  # noqa: PTH110
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise DashvoxError(
            f"{path}: cannot be written, as {nearest} is no folder that takes files; choose another place"
        )


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, and replace it only once the block has succeeded."""
    check_output(path)
    draft = path.with_name(f".{path.name[:_NAME_LETTERS]}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            yield file
        draft.replace(path)
    except OSError as error:
        raise DashvoxError(f"{path}: cannot be written ({error.strerror}); choose another place") from error
    finally:
        with suppress(OSError):
            draft.unlink()
