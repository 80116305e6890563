"""What a build for Linux has beside the sources: its libraries, and the files by which other projects find them."""

import re
from pathlib import Path
from typing import Any

from dashvox_codegen.elf import read_firmware
from dashvox_codegen.emit import render
from dashvox_codegen.errors import CodegenError
from dashvox_codegen.prefix import DEFAULT

SOURCES = "apps/example.c", "apps/replay.c", "common/intake.h", "common/io.h"  # the others are for bare metal


def library_names(name: str) -> tuple[str, str]:
    """The static and the shared one, as paths within the folder."""
    return f"lib/lib{name}.a", f"lib/lib{name}.so"


def package_files(draft: Path, name: str, has_spellers: bool) -> dict[str, str]:
    """By their paths within the folder. `include/` and `lib/` are laid out as they are installed."""
    header = (draft / "decoder/dashvox.h").read_text("utf-8")
    version = re.findall(r'#define DVX_VERSION "(.+)"', header)[0]
    functions = re.findall(r"(?m)^(?!typedef)\w[\w *]*\b(dvx_\w+)\(", header)
    symbols = [f"{name}_{table}" for table in ("tables", "grammars", *["spellers", "all_spellers"] * has_spellers)]
    symbols += [function if name == DEFAULT else f"{name}_{function}" for function in functions]
    public = ["decoder/dashvox.h", f"{name}_tables.h", f"{name}_names.h", *["decoder/prefix.h"] * (name != DEFAULT)]
    return {
        **{f"include/{name}/{path}": (draft / path).read_text("utf-8") for path in public},
        "board/exports.ld": render("exports.ld", symbols=symbols),
        f"lib/pkgconfig/{name}.pc": render("dashvox.pc", name=name, version=version),
        f"lib/cmake/{name}/{name}Config.cmake": render("Config.cmake", name=name),
        f"lib/cmake/{name}/{name}ConfigVersion.cmake": render("ConfigVersion.cmake", version=version),
    }


def checked_library_sizes(path: Path, memory: dict[str, int]) -> dict[str, Any]:
    """The manifest's sizes: what the shared library loads, and the `memory` that a program must give it."""
    library = read_firmware(path)
    if forbidden := library.forbidden_symbols():
        raise CodegenError(f"the library links {', '.join(forbidden)}; remove the heap or floating-point use")
    variables = {name: size for name, size in memory.items() if size}
    sizes = {"flash_bytes": library.loaded_bytes, "ram_bytes": sum(variables.values())}
    return sizes | {"worst_stack_bytes": None, "variable_bytes": variables}
