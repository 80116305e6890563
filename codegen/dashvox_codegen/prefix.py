"""The names of a build's library. With a prefix they are its own, so that one program can link several builds."""

import re
import zlib
from collections.abc import Iterable

from dashvox_codegen import sources
from dashvox_codegen.errors import CodegenError

DEFAULT = "dashvox"
_TAKEN = "dvx", "all", "clean", "help", "install", "package", "test"  # by the decoder, and as targets by CMake
_DEFINITION = re.compile(r"(?m)^(?!static|typedef|DVX_ALWAYS_INLINE)\w[\w *]*\b(dvx_\w+)[(\[]")
_ALIAS = re.compile(r"(?m)^#define (dvx_\w+)")
_TWIN = re.compile(r"(?m)^#define DVX_TWIN\(name\) dvx_##name##(\w+)")


def checked_prefix(prefix: str | None) -> str:
    if prefix is None:
        return DEFAULT
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", prefix):
        raise CodegenError(
            f"prefix '{prefix}': is no name in C; give a letter and then letters, digits or _, 40 at most, as in radio"
        )
    if (name := prefix.rstrip("_")).lower() in _TAKEN or (name.lower() == DEFAULT and name != DEFAULT):
        raise CodegenError(f"prefix '{prefix}': is taken by the decoder or by CMake; choose another, such as radio")
    return name


def decoder_symbols(texts: Iterable[str]) -> list[str]:
    """All that these sources of the decoder may export, on any processor."""
    text = "\n".join(texts)
    names = set(_DEFINITION.findall(text))
    twins = {name.removesuffix("_c") + end for name in names if name.endswith("_c") for end in _TWIN.findall(text)}
    return sorted((names | twins) - set(_ALIAS.findall(text)))


def table_layout() -> int:
    """A checksum that differs if one release's decoder cannot be trusted with another's compiled tables."""
    return zlib.crc32((sources.DECODER / "base/tables.h").read_text("utf-8").encode())
