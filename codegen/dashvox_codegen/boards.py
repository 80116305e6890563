"""Board descriptions: a board.toml, with link.ld and startup.S beside it. docs/firmware.md describes them."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dashvox_codegen.errors import CodegenError
from dashvox_codegen.sources import FIRMWARE

BUILT_IN = FIRMWARE / "boards"
_KEYS = {"description": str, "toolchain": str, "flags": list, "emulator": list, "like": str}


@dataclass(frozen=True)
class Board:
    name: str
    folders: list[Path]  # a later one's files replace an earlier one's
    description: str
    toolchain: str  # the prefix of gcc and objcopy
    flags: list[str]
    emulator: list[str]  # QEMU and its choice of machine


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
    lacking = [key for key in _KEYS if key not in (*fields, "like")]
    lacking += [file for file in ("link.ld", "startup.S") if not any((folder / file).is_file() for folder in folders)]
    if lacking:
        raise CodegenError(f"{path}: this board has no {lacking[0]}; add it, or borrow one with like = 'cortex-m7'")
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
        if key in ("toolchain", "flags") and not all(re.fullmatch(r"[\w./=+,:-]*", word) for word in words):
            raise CodegenError(f"{path}: '{key}' holds a character that make would act on; remove it")
    return fields
