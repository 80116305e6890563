"""The C decoder, compiled for a browser."""

import shutil
import tempfile
from functools import cache
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox_codegen.sources import DECODER
from dashvox_codegen.toolchain import run_tool

TOOLS = "clang", "wasm-ld"
REMEDY = "run: sudo apt-get install clang lld"
# With bulk memory, memcpy and memset are instructions. With the stack first, its overflow traps.
_FLAGS = "--target=wasm32 -std=c99 -O2 -mbulk-memory -nostdlib -Wl,--no-entry,--stack-first,--strip-all"


def require_tools() -> None:
    if missing := next((tool for tool in TOOLS if not shutil.which(tool)), None):
        raise DashvoxError(f"{missing} is not installed, and the page's decoder is compiled with it; {REMEDY}")


@cache
def decoder_module() -> bytes:
    require_tools()
    sources = map(str, [Path(__file__).with_name("exports.c"), *sorted(DECODER.glob("*.c"))])
    with tempfile.TemporaryDirectory(prefix="dashvox-") as name:
        command = ["clang", *_FLAGS.split(), "-Wl,--export=__heap_base", f"-I{DECODER}", *sources, "-o", "decoder.wasm"]
        run_tool(command, Path(name))
        return (Path(name) / "decoder.wasm").read_bytes()
