"""Compiled objects, from the cache where the compiler, its options and every file that it read are the same.

ccache cannot take its place. The check of the stack needs the call graph that GCC writes beside each object, and
ccache 4.7, which Debian 12 has, restores the object without it.
"""

import os
import re
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from dashvox_codegen import cache
from dashvox_codegen.progress import step

Run = Callable[[Sequence[str]], str]
_COMPILES = re.compile(r"[\w./-]+ [\w./=+,: -]*-c [\w./-]+ -o [\w./-]+\.o")  # with nothing for a shell to do
_LINKS = re.compile(r"mkdir -p .*|.* -o \S*(\.elf|\.so|example|listen)|\S*objcopy .*-O (binary|ihex) .*|.*ar rcsD? .*")
_SETTINGS = re.compile(r"mkdir -p \S+ && printf .* >\S+\.settings")  # on which the objects depend
_OUTPUTS = ".o", ".ci"
_VARIABLES = "CPATH", "C_INCLUDE_PATH", "COMPILER_PATH", "GCC_EXEC_PREFIX"
_UNTRACKED = re.compile(rb"__DATE__|__TIME|__has_include|\.incbin\b|\.include\b")


def compile_objects(recipes: str, folder: Path, run: Run, jobs: int) -> None:
    """Does the compilations among the `recipes` that make would run, so that make finds them done.

    A Makefile that does more than compile and link may need its own order, so all is then left to make.
    """
    every = recipes.replace("\\\n", "").splitlines()
    lines = [line for line in every if not _LINKS.fullmatch(line)]
    if not all(map(_COMPILES.fullmatch, lines)):
        return
    for line in filter(_SETTINGS.fullmatch, every):
        run(["sh", "-c", line])
    commands = list(map(str.split, lines))
    compilers = {name: _identity(name, run) for name in {command[0] for command in commands}}
    headers = sorted(str(path.relative_to(folder)) for path in folder.rglob("*.h"))  # a new one may hide another

    def make_object(command: list[str]) -> None:
        named = [folder / word.rpartition("=")[2] for word in command[1:-1]]  # the source, and such as -specs=FILE
        key = cache.digest(compilers[command[0]], command, headers, [_contents(path) for path in named])
        if not _restore(key, folder / command[-1], folder):
            _compile(key, command, folder, run)

    with step("Compiling C", len(commands)) as progress, ThreadPoolExecutor(jobs) as pool:
        for _ in pool.map(make_object, commands):
            progress.done += 1


def _identity(compiler: str, run: Run) -> str:
    parts = [compiler, *(run([compiler, f"-print-prog-name={part}"]).strip() for part in ("cc1", "as"))]
    programs = (Path(shutil.which(part) or part) for part in parts)
    return cache.digest(run([compiler, "--version"]), cache.stamps(programs), list(map(os.environ.get, _VARIABLES)))


def _contents(path: Path) -> bytes | None:
    with suppress(OSError):
        return path.read_bytes()
    return None


def _restore(key: str, target: Path, folder: Path) -> bool:
    """Under `key` lie the names of the files that the compiler read; under it and their contents, what it wrote."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if not (names := cache.load(key)):
        return False
    outputs = cache.load(cache.digest(key, [_contents(folder / os.fsdecode(name)) for name in names]))
    for suffix, output in zip(_OUTPUTS, outputs or (), strict=False):
        if output:
            target.with_suffix(suffix).write_bytes(output)
    return bool(outputs)


def _compile(key: str, command: list[str], folder: Path, run: Run) -> None:
    target = folder / command[-1]
    run([*command, "-MD", "-MF", f"{command[-1]}.read"])
    listing = Path(f"{target}.read")
    names = [name for name in (_contents(listing) or b"").split()[1:] if name != b"\\"]
    listing.unlink(missing_ok=True)
    read = [_contents(folder / os.fsdecode(name)) for name in names]
    local = (text or b"" for name, text in zip(names, read, strict=True) if not name.startswith(b"/"))
    if names and None not in read and not any(map(_UNTRACKED.search, local)):
        cache.store(cache.digest(key, read), [_contents(target.with_suffix(suffix)) or b"" for suffix in _OUTPUTS])
        cache.store(key, names)
