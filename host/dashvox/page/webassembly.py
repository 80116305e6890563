"""The C decoder, compiled for a browser."""

import shutil
import tempfile
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox_codegen import cache
from dashvox_codegen.progress import step
from dashvox_codegen.sources import DECODER, include_flags
from dashvox_codegen.toolchain import run_tool

TOOLS = "clang", "wasm-ld"
REMEDY = "run: sudo apt-get install clang lld"
# With bulk memory, memcpy and memset are instructions. With the stack first, its overflow traps.
_FLAGS = ["--target=wasm32", "-std=c99", "-O2", "-mbulk-memory", "-nostdlib"]
_FLAGS += ["-Wl,--no-entry,--stack-first,--strip-all,--export=__heap_base"]


def require_tools() -> list[Path]:
    found = {tool: shutil.which(tool) for tool in TOOLS}
    if missing := next((tool for tool, path in found.items() if not path), None):
        raise DashvoxError(f"{missing} is not installed, and the page's decoder is compiled with it; {REMEDY}")
    return [Path(path) for path in found.values() if path]


def decoder_module() -> bytes:
    sources = [Path(__file__).with_name("exports.c"), *sorted(DECODER.glob("*/*.c"))]
    texts = [path.read_bytes() for path in (*sources, *sorted(DECODER.rglob("*.h")))]
    if stored := cache.load(key := cache.digest(_FLAGS, cache.stamps(require_tools()), texts)):
        return stored[0]
    with step("Compiling the decoder"), tempfile.TemporaryDirectory(prefix="dashvox-") as name:
        run_tool(["clang", *_FLAGS, *include_flags(), *map(str, sources), "-o", "decoder.wasm"], Path(name))
        module = (Path(name) / "decoder.wasm").read_bytes()
    cache.store(key, [module])
    return module
