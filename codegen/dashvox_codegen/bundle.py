"""All that a build knows as one file, for updates in the field. docs/formats.md describes it."""

import json
import struct
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dashvox_codegen import image
from dashvox_codegen.schema import ARRAYS, SCALARS, Array, Tables
from dashvox_codegen.speller import Speller

MAGIC = b"DVXB"
VERSION = 1
FILE = "dashvox.bundle"
OLDEST_DECODER = "0.3.0"  # the first release that reads this version, and tables of image.VERSION
_CHECKED_FROM = 12
_SPELLER_SCALARS = "phone_count", "vowels", "letters", "vowel_letters", "pairs_digits", "inputs", "state"


def pack_bundle(
    grammars: Mapping[str, Tables], spellers: Sequence[Speller], memory_bytes: int, metadata: Mapping[str, Any]
) -> bytes:
    """Arrays that are equal are stored once."""
    fields: list[int | Array] = [image.VERSION, memory_bytes, len(grammars), len(spellers)]
    fields += [_text(metadata["label"]), _text(json.dumps(metadata, ensure_ascii=False))]
    for name, tables in grammars.items():
        fields += [_text(name), len(SCALARS), len(ARRAYS), *(getattr(tables, spec.name) for spec in SCALARS + ARRAYS)]
    for speller in spellers:
        fields += [_text(speller.language), _text(" ".join(speller.phones))]
        fields += [*map(speller.scalars().__getitem__, _SPELLER_SCALARS), *speller.arrays().values()]

    start = _CHECKED_FROM + 4 + sum(4 if isinstance(field, int) else 8 for field in fields)
    words, body, offsets = list[int](), bytearray(), dict[bytes, int]()
    for field in fields:
        if isinstance(field, int):
            words.append(field)
            continue
        if (data := field.astype(field.dtype.newbyteorder("<")).tobytes()) not in offsets:
            body += bytes(-(start + len(body)) % image.ALIGNMENT)
            offsets[data] = start + len(body)
            body += data
        words += [offsets[data], field.size]
    checked = struct.pack(f"<I{len(words)}i", start + len(body), *words) + body
    return struct.pack("<4s2I", MAGIC, VERSION, zlib.crc32(checked)) + checked


def _text(text: str) -> Array:
    return np.frombuffer(text.encode(errors="replace") + b"\0", np.uint8)
