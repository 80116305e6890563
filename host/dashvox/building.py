"""From compiled tables to a folder of firmware."""

from pathlib import Path

from dashvox import _bridge
from dashvox.compiler import Compiled
from dashvox.engines.native import open_tables
from dashvox.results import Listening
from dashvox_codegen.boards import Board
from dashvox_codegen.folder import Build, write_build


def build_firmware(compiled: Compiled, board: Board, folder: Path, nbest: int = 1) -> Build:
    """The host's decoder says how much memory to reserve; no board has wider pointers, so none needs more."""
    memory_bytes = _bridge.Decoder(open_tables(compiled.tables), Listening(nbest=nbest)).memory_size
    return write_build(folder, compiled.tables, board, memory_bytes, nbest, {"guessed": compiled.guessed})
