"""Board descriptions: a folder with board.toml, link.ld and startup.S."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from dashvox_codegen.errors import CodegenError
from dashvox_codegen.sources import FIRMWARE

BUILT_IN = FIRMWARE / "boards"


@dataclass(frozen=True)
class Board:
    name: str
    folder: Path
    description: str
    toolchain: str  # the prefix of gcc and objcopy
    flags: list[str]
    emulator: list[str]  # QEMU and its choice of machine


def board_names() -> list[str]:
    return sorted(path.parent.name for path in BUILT_IN.glob("*/board.toml"))


def find_board(name: str) -> Board:
    if name not in board_names():
        raise CodegenError(f"{name}: no such board; choose one of: {', '.join(board_names())}")
    return Board(name, BUILT_IN / name, **tomllib.loads((BUILT_IN / name / "board.toml").read_text("utf-8")))
