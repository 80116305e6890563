"""Whether a build's images are what its sources and flags give. The folder itself is never changed."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dashvox.engines.sections import loaded_sections
from dashvox.errors import DashvoxError
from dashvox.notes import note
from dashvox_codegen.folder import Build
from dashvox_codegen.keeping import digest_of, written_digests
from dashvox_codegen.toolchain import make

_SOURCE_FOLDERS, _SOURCE_KINDS = ("apps", "board", "common", "decoder"), (".c", ".h", ".S", ".ld")
_SETTINGS = "obj/firmware.settings"  # the tools and flags that make last used
_MOST_COPIED_BYTES = 1 << 20
_MOST_NAMED = 5


def stale_images(build: Build, images: list[Path]) -> dict[Path, str]:
    """A message for each that is stale or from elsewhere.

    A folder that is as `dashvox build` wrote it needs no compiler. Any other is built anew in a copy.
    """
    folder = build.folder
    written = written_digests(folder, build.manifest["version"])
    sources = _sources(folder)
    names = {*sources, *(name for name in written if name.endswith(_SOURCE_KINDS) and not build.is_version_1)}
    changed = {name for name in names if digest_of(folder / name) not in written.get(name, ())}
    changed |= {name for name in build.manifest.get("kept", {}).get("edited", ()) if name in sources}
    if build.is_version_1:  # the checksums of that release cover only what all of its builds share
        changed = {name for name in changed if name.startswith(("apps/", "common/", "decoder/"))}
    elif not written:
        changed = set()
    places = {image: image.relative_to(folder).as_posix() for image in images}
    foreign = [image for image in images if digest_of(image) not in written.get(places[image], ())]
    if not changed and (build.is_version_1 or not foreign):
        return {}
    with _copy_of(folder) as copy:
        try:
            make(copy, "--file=Makefile", *(f"./{place}" for place in places.values()))
        except DashvoxError as error:
            subject = _listed(folder, sorted(changed)) or str(foreign[0])
            return {images[0]: f"{subject}: changed since the build, and the folder does not build now. {error}"}
        differing = [image for image in images if _contents(image) != _contents(copy / places[image])]
        is_alike = (folder / _SETTINGS).is_file() and digest_of(folder / _SETTINGS) == digest_of(copy / _SETTINGS)
    problems, is_made_here = {}, (folder / "obj").is_dir()
    for image in differing:
        newer = {name for name in sources if (folder / name).stat().st_mtime_ns > image.stat().st_mtime_ns}
        if image in foreign and not newer and not is_alike and _is_linked_from_objects(folder, image):
            note(f"{image}: was made with other flags than the Makefile's, so only the dates show that it is current")
        elif culprits := changed & newer or changed | (newer if image in foreign and is_made_here else set()):
            problems[image] = (
                f"{image}: was not built from the present {_listed(folder, sorted(culprits))}; "
                f"run 'make' in {folder}, or 'dashvox build' again"
            )
        else:
            problems[image] = f"{image}: is not what the sources in {folder} give; run 'dashvox build' again"
    return problems


def _contents(image: Path) -> object:
    """Of an executable or a shared library, only what is loaded. So it may have been stripped."""
    return digest_of(image.resolve()) if image.suffix == ".a" else loaded_sections(image)


def _sources(folder: Path) -> list[str]:
    paths = [*folder.glob("dashvox*"), *folder.glob("*.h")]
    paths += [path for name in _SOURCE_FOLDERS for path in (folder / name).rglob("*")]
    sources = [path for path in paths if path.suffix in _SOURCE_KINDS] + [folder / "Makefile"]
    return [path.relative_to(folder).as_posix() for path in sources if path.is_file()]


def _listed(folder: Path, names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
    return ", ".join(str(folder / name) for name in names[:_MOST_NAMED]) + more


def _is_linked_from_objects(folder: Path, image: Path) -> bool:
    """So it is the user's own `make` that wrote it."""
    if not (objects := [str(path.relative_to(folder)) for path in folder.glob("obj/**/*.o")]):
        return False
    place = image.relative_to(folder).as_posix()
    with _copy_of(folder) as copy:
        shutil.copytree(folder / "obj", copy / "obj")
        try:
            make(copy, "--file=Makefile", *(f"--assume-old={name}" for name in objects), f"./{place}")
        except DashvoxError:
            return False
        return _contents(image) == _contents(copy / place)


@contextmanager
def _copy_of(folder: Path) -> Iterator[Path]:
    """Without what make writes. Large files, such as a user's recordings, are only linked."""

    def copy(source: str, target: str) -> None:
        if Path(source).is_file() and Path(source).stat().st_size <= _MOST_COPIED_BYTES:
            shutil.copyfile(source, target)
        else:
            Path(target).symlink_to(Path(source).absolute())

    made = shutil.ignore_patterns("obj", "firmware.*", "head-unit.*", "lib", ".*")
    with tempfile.TemporaryDirectory(prefix="dashvox-") as name:
        try:
            shutil.copytree(
                folder,
                Path(name, "build"),
                ignore=lambda parent, names: made(parent, names) if Path(parent) == folder else (),
                copy_function=copy,
                ignore_dangling_symlinks=True,
            )
        except OSError as error:
            raise DashvoxError(f"{folder}: cannot be copied to check its images ({error}); make it readable") from error
        yield Path(name, "build")
