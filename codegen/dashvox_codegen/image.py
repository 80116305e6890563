"""The tables as one little-endian binary image. docs/formats.md describes it."""

import struct
import zlib
from typing import Any

import numpy as np

from dashvox_codegen.errors import CodegenError
from dashvox_codegen.schema import ARRAYS, SCALARS, Tables

MAGIC = b"DVXT"
VERSION = 3
POSSIBLE_VERSIONS = range(1, 256)  # no checksum covers the version, so any other is taken for damage
ALIGNMENT = 16
_HEADER = struct.Struct("<4s5I")  # magic, version, CRC of all that follows it, size, scalars, arrays
_CHECKED_FROM = 12


def pack_image(tables: Tables) -> bytes:
    words = [getattr(tables, spec.name) for spec in SCALARS]
    start = _HEADER.size + 4 * len(SCALARS) + 8 * len(ARRAYS)
    body = bytearray()
    for spec in ARRAYS:
        array = getattr(tables, spec.name)
        body += bytes(-(start + len(body)) % ALIGNMENT)
        words += [start + len(body), len(array)]
        body += array.astype(array.dtype.newbyteorder("<")).tobytes()
    checked = struct.pack(f"<3I{len(words)}i", start + len(body), len(SCALARS), len(ARRAYS), *words) + body
    return struct.pack("<4s2I", MAGIC, VERSION, zlib.crc32(checked)) + checked


def is_intact(image: bytes) -> bool:
    """Whether its own checksum holds. What follows it, such as a signature, does not count."""
    magic, version, crc, size, _, _ = _HEADER.unpack_from(image.ljust(_HEADER.size))
    return magic == MAGIC and version in POSSIBLE_VERSIONS and zlib.crc32(image[_CHECKED_FROM:size]) == crc


def unpack_image(image: bytes) -> Tables:
    """Fields that an older image lacks are zero or empty."""
    if len(image) < _HEADER.size or not image.startswith(MAGIC):
        raise CodegenError("is not a table image")
    _, version, crc, size, scalars, arrays = _HEADER.unpack_from(image)
    if version not in POSSIBLE_VERSIONS:
        raise CodegenError("is damaged: its version is none that Dashvox writes")
    if version > VERSION:
        raise CodegenError(f"has image format {version}, and this Dashvox reads up to {VERSION}; upgrade Dashvox")
    if size != len(image) or zlib.crc32(image[_CHECKED_FROM:]) != crc:
        raise CodegenError("is damaged: its size or checksum is wrong")
    try:
        words = np.frombuffer(image, "<i4", scalars + 2 * arrays, _HEADER.size).tolist()
        values: dict[str, Any] = {spec.name: words[i] if i < scalars else 0 for i, spec in enumerate(SCALARS)}
        for spec, offset, count in zip(ARRAYS, words[scalars::2], words[scalars + 1 :: 2], strict=False):
            values[spec.name] = np.frombuffer(image, np.dtype(spec.dtype).newbyteorder("<"), count, offset)
    except ValueError as error:
        raise CodegenError("is damaged: a table lies outside it") from error
    return Tables(**values)
