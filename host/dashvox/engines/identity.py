"""Whether a head unit that answers is the one of a build. docs/head-unit.md describes INFO and IDENTITY."""

import struct
import zlib

import numpy as np

from dashvox.engines.sections import loaded_sections
from dashvox_codegen.folder import Build
from dashvox_codegen.schema import ARRAYS, SCALARS

_PROTOCOL_VERSION = 1


def info_difference(build: Build, info: bytes) -> str | None:
    version, _, grammars, nbest = struct.unpack_from("<4H", info)
    for name, found, expected in (
        ("version of the protocol", version, _PROTOCOL_VERSION),
        ("number of grammars", grammars, len(build.grammars)),
        ("--nbest", nbest, build.manifest.get("nbest", nbest)),
    ):
        if found != expected:
            return f"its {name} is {found}, not {expected}"
    return None


def identity_difference(build: Build, grammar: int, identity: bytes) -> str | None:
    image_crc, *table_crcs = struct.unpack_from(f"<{len(identity) // 4}I", identity)
    tables = build.tables(grammar)
    rows = {spec.name: getattr(tables, spec.name).astype(spec.dtype) for spec in ARRAYS}
    scalars = np.array([getattr(tables, spec.name) for spec in SCALARS]).astype("<i4")
    for (name, values), crc in zip(rows.items(), table_crcs[1:], strict=False):
        if zlib.crc32(values.tobytes()) != crc:
            return f"its table {name} differs"
    if table_crcs[:1] != [zlib.crc32(scalars.tobytes())]:
        return "the scalars of its tables differ"
    sections = loaded_sections(build.folder / "head-unit.elf")
    image = b"".join(section.data for name in (".text", ".rodata") for section in sections if section.name == name)
    return "its code differs" if image_crc not in (0, zlib.crc32(image)) else None
