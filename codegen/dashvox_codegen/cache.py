"""Work that need not be done twice, stored under a digest of all that it depends on. docs/firmware.md describes it.

An entry is plain bytes behind a checksum, and appears by a rename. So processes need no lock, and an entry that is
damaged, or a folder that cannot be written, only costs the time that it would have saved.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

MOST_BYTES = 256 << 20
_LEAST_CHARGE = 64 << 10  # of an entry, so that there are never too many to look through
_ENTRIES = "entries-1"  # with the version of their format
_CHECKSUM_BYTES = 32


def digest(*values: object) -> str:
    """A hash of anything that JSON can hold, and of bytes, arrays, sets and dataclasses."""
    return hashlib.sha256(json.dumps(values, default=_plain, check_circular=False).encode()).hexdigest()


def stamps(paths: Iterable[Path]) -> list[tuple[str, int, int, int]]:
    """Sizes and times that identify installed files which are too large to read each time."""
    found = ((str(path), path.stat()) for path in paths if path.is_file())
    return [(name, stat.st_size, stat.st_mtime_ns, stat.st_ino) for name, stat in found]


def load(key: str) -> list[bytes] | None:
    if not (folder := _folder()):
        return None
    try:
        entry = (folder / key).read_bytes()
    except OSError:
        return None
    if _checksum(key, body := entry[_CHECKSUM_BYTES:]) != entry[:_CHECKSUM_BYTES]:
        return None
    with suppress(OSError):
        os.utime(folder / key)
    sizes, _, parts = body.partition(b"\n")
    return [parts[start:end] for start, end in pairwise(accumulate(map(int, sizes.split()), initial=0))]


def store(key: str, parts: Sequence[bytes]) -> None:
    if not (folder := _folder()):
        return
    body = b"".join([*(b"%d " % len(part) for part in parts), b"\n", *parts])
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=folder)
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(_checksum(key, body) + body)
            Path(draft).replace(folder / key)
        finally:
            Path(draft).unlink(missing_ok=True)
            _trim(folder)


def _folder() -> Path | None:
    if chosen := os.environ.get("DASHVOX_CACHE"):
        return None if chosen == "off" else Path(chosen, _ENTRIES)
    with suppress(RuntimeError):  # a user without a home
        return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "dashvox", _ENTRIES)
    return None


def _checksum(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).digest()


def _trim(folder: Path) -> None:
    """Removes the least recently used entries. Another process may be removing the same ones."""
    entries, total = [], 0
    for entry in os.scandir(folder):
        with suppress(OSError):
            entries.append((entry.stat().st_mtime_ns, entry.stat().st_size, entry.name))
    for _, size, name in sorted(entries, reverse=True):
        if (total := total + max(size, _LEAST_CHARGE)) > MOST_BYTES:
            (folder / name).unlink(missing_ok=True)


def _plain(value: object) -> object:
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, set | frozenset):
        return sorted(value)
    if is_dataclass(value):
        values = (getattr(value, field.name) for field in fields(value))
        return type(value).__name__, [list(each.items()) if isinstance(each, Mapping) else each for each in values]
    raise TypeError(f"a {type(value).__name__} cannot be part of a key")
