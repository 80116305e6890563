"""A folder of golden traces: for each recording and grammar, what the firmware read and wrote."""

import filecmp
import hashlib
import json
import re
import shutil
import struct
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from dashvox.checks.traces import SEARCHES, TOKEN_FIELDS
from dashvox.engines.replay import Shown, replay_records
from dashvox.engines.spool import Spool
from dashvox.errors import DashvoxError
from dashvox.reference.base.stages import Stage
from dashvox_codegen.image import pack_image
from dashvox_codegen.schema import Tables

FORMAT, VERSION = "dashvox-golden", 1
_FILES = "input.bin", "output.bin", "golden.json"
_NAME = re.compile(r"(\d{3,})-(.+)", re.S)
_FIRST_REQUEST_BYTES, _REQUEST_BYTES = 40, 56
_STAGES = frozenset(Stage)
REPLACE = "restore it, or save it anew with --update"


class Run(NamedTuple):
    """One recording with one grammar."""

    number: int
    recording: str
    grammar: str
    audio: Spool

    @property
    def title(self) -> str:
        return f"{Path(self.recording).stem}-{self.grammar}"


@dataclass(frozen=True)
class Golden:
    folder: Path

    @property
    def title(self) -> str:
        return self.folder.name.partition("-")[2]

    def request(self) -> bytes:
        """That of the first release ends before the wake phrase's settings, whose ranges tell them from audio."""
        with self._reading("input.bin") as path, path.open("rb") as file:
            head = file.read(_REQUEST_BYTES)
            if len(head) < _FIRST_REQUEST_BYTES:
                raise ValueError("it is cut short")
        sensitivity, wait, follow_up, options = struct.unpack("<4I", head.ljust(_REQUEST_BYTES, b"\xff")[-16:])
        is_later = sensitivity <= 1000 and 500 <= wait <= 60_000 and follow_up <= 60_000 and options < 256
        return head if is_later else head[:_FIRST_REQUEST_BYTES]

    def is_of_first_release(self) -> bool:
        return len(self.request()) == _FIRST_REQUEST_BYTES

    def has_audio(self, audio: Spool) -> bool:
        start = len(self.request())
        with self._reading("input.bin") as path, path.open("rb") as file:
            file.seek(start)
            return path.stat().st_size == start + audio.size and all(file.read(len(x)) == x for x in audio.pieces())

    def tables_digest(self) -> str | None:
        """Earlier releases saved none."""
        with self._reading("golden.json") as path:
            if not path.exists():
                return None
            fields = json.loads(path.read_bytes())
            if not isinstance(fields, dict) or fields.get("format") != FORMAT or type(fields.get("version")) is not int:
                raise ValueError("it names no format")
            if fields["version"] > VERSION:
                raise TooNew(f"{path}: was written by a later Dashvox; upgrade Dashvox")
            return str(fields.get("tables_sha256"))

    def shown(self) -> Iterator[Shown]:
        with self._reading("output.bin") as path, path.open("rb") as file:
            for item in replay_records(file.read):
                if isinstance(item, tuple) and (
                    item[0] not in _STAGES or (item[0] in SEARCHES and len(item[2]) % (item[1] * len(TOKEN_FIELDS)))
                ):
                    raise ValueError("a row is garbled")
                yield item

    @contextmanager
    def _reading(self, name: str) -> Iterator[Path]:
        path = self.folder / name
        try:
            yield path
        except OSError as error:
            raise DashvoxError(f"{path}: cannot be read ({error.strerror}); {REPLACE}") from error
        except (ValueError, RecursionError) as error:
            if path.stat().st_size < 1024 and path.read_bytes().startswith(b"version https://git-lfs"):
                raise DashvoxError(f"{path}: is a pointer of Git LFS; run 'git lfs pull'") from error
            raise DashvoxError(f"{path}: is damaged ({error}); {REPLACE}") from error


class TooNew(DashvoxError):
    """It must not be replaced as if it were damaged."""


def digest_of_tables(tables: Tables) -> str:
    return hashlib.sha256(pack_image(tables)).hexdigest()


class Goldens:
    """Finds each run's golden trace whatever the order of the recordings. Nothing changes before `commit`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            paths = sorted(folder.iterdir()) if folder.exists() else []
        except OSError as error:
            raise DashvoxError(
                f"{folder}: cannot be read ({error.strerror}); give a folder for golden traces"
            ) from error
        named = (path for path in paths if _NAME.fullmatch(path.name))
        self.unused = [Golden(path) for path in named if any((path / name).exists() for name in _FILES)]
        self._names = {path.name for path in paths}
        self._drafts: Path | None = None
        self._changes: dict[Path, Path | None] = {}  # each folder's draft, or None to remove it

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._drafts:
            shutil.rmtree(self._drafts, ignore_errors=True)

    def take(self, run: Run, grammars: Sequence[str]) -> Golden | None:
        """The one with the run's name and audio; else with its name; else with its audio, and of no other grammar."""
        others = tuple(f"-{grammar}" for grammar in grammars if not f"-{run.grammar}".endswith(f"-{grammar}"))
        named = [golden for golden in self.unused if golden.title == run.title]
        named.sort(
            key=lambda golden: (not _has_audio(golden, run), golden.folder.name != f"{run.number:03}-{run.title}")
        )
        renamed = (own for own in self.unused if not own.title.endswith(others) and _has_audio(own, run))
        if golden := named[0] if named else next(renamed, None):
            self.unused.remove(golden)
        return golden

    def take_leftovers(self, run: Run, golden: Golden) -> list[Golden]:
        """Those that were saved together with this one, for grammars that the build no longer has."""
        start = f"{golden.folder.name.partition('-')[0]}-{Path(run.recording).stem}-"
        leftovers = [own for own in self.unused if own.folder.name.startswith(start) and _has_audio(own, run)]
        self.unused = [own for own in self.unused if own not in leftovers]
        return leftovers

    def draft(self, tables: Tables) -> Path:
        """A folder for the firmware's two files, on the same disk as the golden traces."""
        with self.writing():
            if not self._drafts:
                home = next(path for path in (self.folder, *self.folder.absolute().parents) if path.exists())
                self._drafts = Path(tempfile.mkdtemp(prefix=".dashvox-", dir=home))
            draft = Path(tempfile.mkdtemp(dir=self._drafts))
            fields = {"format": FORMAT, "version": VERSION, "tables_sha256": digest_of_tables(tables)}
            (draft / "golden.json").write_text(json.dumps(fields, indent=2) + "\n", "utf-8")
        return draft

    def put(self, run: Run, draft: Path, replacing: Golden | None = None) -> Path:
        number = run.number
        while not replacing and f"{number:03}-{run.title}" in self._names:
            number += 1
        folder = replacing.folder if replacing else self.folder / f"{number:03}-{run.title}"
        self._names.add(folder.name)
        self._changes[folder] = draft
        return folder

    def remove(self, golden: Golden) -> None:
        self._changes[golden.folder] = None

    def commit(self) -> None:
        with self.writing():
            for folder, draft in self._changes.items():
                folder.mkdir(parents=True, exist_ok=True)
                for name in _FILES:
                    if draft:
                        (draft / name).replace(folder / name)
                    else:
                        (folder / name).unlink(missing_ok=True)
                if not any(folder.iterdir()):
                    folder.rmdir()

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise DashvoxError(f"{self.folder}: cannot be written ({error.strerror}); choose another place") from error


def is_saved_as(golden: Golden, draft: Path) -> bool:
    return not any(filecmp.cmpfiles(golden.folder, draft, _FILES[:2], shallow=False)[1:])


def _has_audio(golden: Golden, run: Run) -> bool:
    try:
        return golden.has_audio(run.audio)
    except DashvoxError:  # it is reported when that golden trace is compared
        return False
