"""A corpus in a ZIP file, as the page saves it."""

import atexit
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from dashvox.corpus.skipping import Skipped
from dashvox.corpus.utterance import Utterance, is_hidden
from dashvox.errors import DashvoxError

_LARGEST_BYTES = 2 << 30


def is_archive(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and path.is_file()


def read_archive(path: Path, read: Callable[[Path], list[Utterance]], skipped: Skipped) -> list[Utterance]:
    """It stays unpacked until the program ends."""
    folder = Path(tempfile.mkdtemp(prefix="dashvox-")).resolve()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _LARGEST_BYTES:
                raise DashvoxError(f"{path}: holds over {_LARGEST_BYTES >> 30} GiB; unpack it, and give the folder")
            archive.extractall(folder)
    except (OSError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError) as error:
        raise DashvoxError(f"{path}: cannot be unpacked ({error}); save it again, or give its folder") from error
    entries = [entry for entry in folder.iterdir() if not is_hidden(entry.name)]
    try:
        utterances = read(entries[0] if len(entries) == 1 and entries[0].is_dir() else folder)
    except DashvoxError as error:
        raise DashvoxError(str(error).replace(str(folder), str(path))) from error
    skipped.reasons = [reason.replace(str(folder), str(path)) for reason in skipped.reasons]
    return [replace(own, packed_as=str(own.recording).replace(str(folder), str(path))) for own in utterances]
