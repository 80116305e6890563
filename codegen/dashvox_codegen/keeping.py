"""Tells a build folder's own files from the user's, and replaces only its own. docs/firmware.md has the rules."""

import hashlib
import re
import shutil
import signal
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from dashvox_codegen.errors import CodegenError
from dashvox_codegen.image import is_intact

RECORD = "dashvox.sha256"
_HEADING, _VERSION = "# What `dashvox build` wrote. Format", 1
_FIRST_RELEASE = Path(__file__).with_name("first_release.sha256")  # whose builds have no record
_BOARD_LINES = re.compile(rb"(?m)^(# Written by|CROSS \?=|BOARD_FLAGS =).*\n")  # of its Makefile
_IMAGES = re.compile(r"(firmware|head-unit)\.(elf|bin|hex|map)|lib/lib\w+\.(a|so)")
_TABLES = re.compile(r"tables(-\d+)?\.bin")
_DERIVED = re.compile(
    rf"{_IMAGES.pattern}|manifest\.json|dashvox_tables\.[ch]|dashvox\.bundle|\w+_names\.h|{_TABLES.pattern}"
)
_BY_PRODUCTS = re.compile(rf"obj|example|listen|libdashvox\.(a|so)|report\.html|\.dashvox-.*|{re.escape(RECORD)}")
_ASIDE = "earlier-build"

Digests = Mapping[str, str | None]  # by path within the folder; None for a file that is yet to be made


class Kept(NamedTuple):
    """Paths within the folder."""

    edited: list[str]  # these stand in for Dashvox's own
    added: list[str]
    set_aside: list[str]  # of a folder without a record, which may or may not have been edited


def digest_of(path: Path) -> str | None:
    """None for what Dashvox never writes, such as a link."""
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() and not path.is_symlink() else None


class Earlier:
    """What a folder holds. `version` is that of its manifest, if it has one."""

    def __init__(self, folder: Path, version: int | None) -> None:
        self.folder, self._version = folder, version
        record = _read_record(folder / RECORD)
        self.has_record = bool(record)
        self._written = _read_record(_FIRST_RELEASE) | record if version == 1 else record

    def name_for(self, paper: str) -> str:
        """A file that only tells of the build gives way to the user's of its name."""
        if not _exists(self.folder / paper) or self._is_unchanged(paper) or self._is_unproven(paper):
            return paper
        self._written.pop(paper, None)
        return f"dashvox-{paper}"

    def survey(self, new: Digests) -> Kept:
        """Refuses if the user and the `new` build have changed the same file."""
        kept, clashes = Kept([], [], []), []
        for name in self._names(new):
            path = self.folder / name
            known = name in new or name in self._written
            if known and (self._is_unchanged(name) or (digest_of(path) or "") == new.get(name)):
                continue
            if (known or _DERIVED.fullmatch(name)) and self._is_unproven(name):
                kept.set_aside.append(name)
            elif not known and name not in _parents(new):
                kept.added.append(name)
            elif new.get(name) in self._written.get(name, ()) and path.is_file() and not _DERIVED.fullmatch(name):
                kept.edited.append(name)
            else:
                clashes.append(name)
        if clashes:
            raise CodegenError(
                f"{self.folder}: nothing was written, as this build would overwrite your changes to "
                f"{', '.join(clashes)}; move that out of the folder and build again, or choose another folder"
                + ". Beside a board.toml, your own board files serve every build"
                * any(name.startswith("board/") for name in clashes)
            )
        return kept

    def lend(self, kept: Kept, draft: Path) -> None:
        """So that the draft builds as the folder will."""
        for name in kept.edited + [name for name in kept.added if not _IMAGES.fullmatch(name)]:
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).unlink(missing_ok=True)
            _link((self.folder / name).absolute(), draft / name)

    def aside(self) -> str:
        names = (f"{_ASIDE}-{number}" if number > 1 else _ASIDE for number in count(1))
        return next(name for name in names if not _exists(self.folder / name))

    def replace(self, draft: Path, new: Digests, kept: Kept) -> None:
        """A few renames, which an interrupt waits for. A file that stays the same keeps its date.

        Meanwhile the record has the files of both builds, so that the next build knows all that a kill leaves.
        """
        rows = {(name, digest) for name, digest in new.items()}
        _write_record(draft / RECORD, rows)
        _write_record(
            both := draft / "both", rows | {(name, own) for name in self._written for own in self._written[name]}
        )
        changed = [name for name in new if name not in kept.edited and digest_of(self.folder / name) != new[name]]
        stale = (self._written.keys() & self._names(new)) - new.keys() - {*kept.set_aside}
        moves = [(self.folder / name, self.folder / self.aside() / name) for name in kept.set_aside]
        moves += [(both, self.folder / RECORD), *((draft / name, self.folder / name) for name in changed)]
        with _interrupts_deferred():
            for source, target in moves:
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.move(source, target)
            for name in stale:
                (self.folder / name).unlink(missing_ok=True)
            shutil.move(draft / RECORD, self.folder / RECORD)

    def _names(self, new: Digests) -> Iterator[str]:
        """A folder that holds nothing of Dashvox's counts as one name."""
        ours, pending = _parents({**self._written, **new}), [self.folder] * self.folder.is_dir()
        for folder in pending:  # the list grows while it is read
            for path in sorted(folder.iterdir()):
                if (name := path.relative_to(self.folder).as_posix()) in ours and path.is_dir():
                    pending.append(path)
                elif not _BY_PRODUCTS.fullmatch(name):
                    yield name

    def _is_unchanged(self, name: str) -> bool:
        """Images that make has linked anew are as good as Dashvox's own. So are damaged tables, which are no edit."""
        path = self.folder / name
        if (digest := digest_of(path)) in self._written.get(name, ()):
            return True
        if digest and name in self._written and _TABLES.fullmatch(name):
            return not is_intact(path.read_bytes())
        return bool(_IMAGES.fullmatch(name)) and (self.folder / "obj").is_dir() and path.is_file()

    def _is_unproven(self, name: str) -> bool:
        """Whether nothing tells if this file of an earlier build was edited."""
        if self._version != 1:
            return bool(self._version) and not self.has_record
        if name == "Makefile" and (path := self.folder / name).is_file():
            return hashlib.sha256(_BOARD_LINES.sub(b"", path.read_bytes())).hexdigest() in self._written[name]
        return name == "README.md" or bool(_DERIVED.fullmatch(name))


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Python handles signals in its main thread only, so another needs nothing."""
    names = ("SIGINT", "SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    caught: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in numbers
        if signal.getsignal(number) is not None  # one that was set outside Python could not be put back
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number in caught:
            signal.raise_signal(number)


def _link(source: Path, link: Path) -> None:
    """Or a copy, where the file system or the user's rights allow no link."""
    with suppress(OSError):
        return link.symlink_to(source)
    (shutil.copytree if source.is_dir() else shutil.copy2)(source, link)


def _write_record(path: Path, rows: Iterable[tuple[str, str | None]]) -> None:
    lines = [f"{_HEADING} {_VERSION}", *(f"{digest}  {name}" for name, digest in sorted(rows))]
    path.write_text("\n".join(lines) + "\n", "utf-8", "surrogateescape", newline="\n")


def _read_record(path: Path) -> dict[str, set[str]]:
    """Lines as sha256sum writes them. A damaged record is as good as none."""
    heading, *lines = (path.read_text("utf-8", "surrogateescape") if path.is_file() else "").split("\n")
    if (match := re.fullmatch(rf"{re.escape(_HEADING)} (\d{{1,9}})", heading)) and int(match[1]) > _VERSION:
        raise CodegenError(f"{path}: was written by a later Dashvox; upgrade Dashvox")
    rows = [re.fullmatch(r"([0-9a-f]{64})  (.+)", line) for line in lines if line and line[0] != "#"]
    written = defaultdict(set)
    for row in filter(None, rows):
        written[row[2]].add(row[1])
    return dict(written) if match and all(rows) else {}


def written_digests(folder: Path, version: int) -> dict[str, set[str]]:
    """What the files of a build were when it was written; nothing if it has no record."""
    return _read_record(_FIRST_RELEASE if version == 1 else folder / RECORD)


def _parents(names: Mapping[str, object]) -> set[str]:
    return {str(parent) for name in names for parent in PurePosixPath(name).parents}


def _exists(path: Path) -> bool:
    return path.exists() or path.is_symlink()
