"""Board descriptions: a board.toml, with link.ld and startup.S beside it. docs/firmware.md describes them."""

import re
import shutil
import sys
import tomllib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from dashvox_codegen.errors import CodegenError
from dashvox_codegen.sources import FIRMWARE
from dashvox_codegen.toolchain import require, run_tool

BUILT_IN = FIRMWARE / "boards"
_NEEDED = {"description": str, "toolchain": str, "flags": list, "emulator": list}
_KEYS = _NEEDED | {"like": str, "system": str, "compiler": str, "linker": str, "link_flags": list, "libraries": list}
_SYSTEM_FILES = {"bare-metal": ("link.ld", "startup.S"), "linux": ("files.c",)}
_PROGRAMS = "toolchain", "compiler", "linker"
_FOR_MAKE = *_PROGRAMS, "flags", "link_flags", "libraries"


@dataclass(frozen=True)
class Board:
    name: str
    folders: list[Path]  # a later one's files replace an earlier one's
    description: str
    toolchain: str  # the prefix of objcopy and objdump, and by default of gcc
    flags: list[str]
    emulator: list[str]  # QEMU and its choice of machine
    system: str = "bare-metal"
    compiler: str = ""
    linker: str = ""  # by default GCC links, or for clang ld.lld
    link_flags: list[str] = field(default_factory=list)
    libraries: list[str] | None = None  # None for libgcc

    @property
    def is_linux(self) -> bool:
        return self.system == "linux"

    @cached_property
    def is_clang(self) -> bool:
        """Any other compiler gets GCC's options."""
        return bool(self.compiler) and "clang" in run_tool([self.compiler, "--version"], self.folders[-1]).lower()

    @property
    def target(self) -> str:
        """For clang, unless the flags name one."""
        is_named = any(flag.startswith(("--target", "-target")) for flag in self.flags)
        triple = Path(self.toolchain).name.removesuffix("-")
        return triple if "-" in triple and not is_named else ""

    @property
    def optimisation(self) -> str:
        return next((flag for flag in reversed(self.flags) if flag.startswith("-O")), "-O2")

    @property
    def has_lto(self) -> bool:
        return any(flag.partition("=")[0] == "-flto" for flag in self.flags)

    def check_tools(self) -> None:
        require("make", self.compiler or f"{self.toolchain}gcc", f"{self.toolchain}objcopy")
        if self.is_linux:
            if self.linker:
                raise CodegenError(
                    f"board {self.name}: for Linux the compiler links; put -fuse-ld=NAME in 'link_flags'"
                )
            if sys.platform != "linux" and not (self.toolchain or self.compiler):
                raise CodegenError(
                    f"board {self.name}: this computer does not run Linux; choose a cross-compiling board"
                )
            return
        require(*filter(None, [self.linker or "ld.lld" * self.is_clang]))
        if self.is_clang and self.libraries is None and not shutil.which(f"{self.toolchain}gcc"):
            raise CodegenError(
                f"board {self.name}: there is no {self.toolchain}gcc, whose libgcc has the integer helpers; "
                "install it, or name your own library of them in 'libraries'"
            )
        if self.has_lto and self.linker and not self.is_clang:
            raise CodegenError(f"board {self.name}: only GCC can link what its -flto writes; leave out 'linker'")


def board_names() -> list[str]:
    return sorted(path.parent.name for path in BUILT_IN.glob("*/board.toml"))


def find_board(name: str) -> Board:
    """A built-in board by its name, or the user's by its description file or that file's folder."""
    path = BUILT_IN / name if name in board_names() else Path(name)
    path = path / "board.toml" if path.is_dir() else path
    if not path.is_file():
        raise CodegenError(f"{name}: no such board; give a board.toml, or one of: {', '.join(board_names())}")
    fields, folders = _read(path), [path.parent]
    if like := fields.pop("like", None):
        if like not in board_names():
            raise CodegenError(f"{path}: like = '{like}' is no board; choose one of: {', '.join(board_names())}")
        base = find_board(like)
        fields, folders = {key: vars(base)[key] for key in _KEYS.keys() - {"like"}} | fields, [*base.folders, *folders]
    lacking = [key for key in _NEEDED if key not in fields]
    if (system := fields.get("system", "bare-metal")) not in _SYSTEM_FILES:
        raise CodegenError(f"{path}: system = '{system}' is unknown; choose one of: {', '.join(_SYSTEM_FILES)}")
    lacking += [file for file in _SYSTEM_FILES[system] if not any((folder / file).is_file() for folder in folders)]
    if lacking:
        like = "linux" if system == "linux" else "cortex-m7"
        raise CodegenError(f"{path}: this board has no {lacking[0]}; add it, or borrow one with like = '{like}'")
    return Board(path.resolve().parent.name, folders, **fields)


def _read(path: Path) -> dict[str, Any]:
    try:
        fields = tomllib.loads(path.read_text("utf-8-sig"))
    except (OSError, ValueError) as error:
        raise CodegenError(f"{path}: is not readable TOML ({error}); correct it, and save it as UTF-8") from error
    for key, value in fields.items():
        if key not in _KEYS:
            raise CodegenError(f"{path}: '{key}' is no setting; choose from: {', '.join(_KEYS)}")
        words = value if isinstance(value, list) else [value]
        if not isinstance(value, _KEYS[key]) or not all(isinstance(word, str) for word in words):
            raise CodegenError(
                f"{path}: '{key}' has the wrong type; write {'a list of strings' if _KEYS[key] is list else 'a string'}"
            )
        if key in _PROGRAMS and isinstance(value, str) and "/" in value:  # make runs in another folder
            words = [str(path.resolve().parent / value) + "/" * value.endswith("/")]
            fields[key] = words[0]
        if key in _FOR_MAKE and not all(re.fullmatch(r"[\w./=+,:-]*", word) for word in words):
            raise CodegenError(f"{path}: '{key}' holds a space or a character that make would act on; remove it")
    return fields
