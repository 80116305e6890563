"""Driver profiles, in the bytes that the decoder loads. docs/formats.md describes them."""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dashvox.acoustics.frontend import BANDS
from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox_codegen.image import POSSIBLE_VERSIONS
from dashvox_codegen.schema import VALUE_LIMIT

MAGIC = b"DVXP"
VERSION = 1
_BODY = np.dtype(
    [("model_id", "<i4"), ("mean_q16", "<i4", BANDS), ("matrix_q12", "<i2", (BANDS, BANDS))]
    + [(name, "<i2", BANDS) for name in ("offsets_q8", "places_q8", "bias_q8")]
)
_HEADER = struct.Struct("<4s3I")  # magic, version, CRC of all that follows it, size
PROFILE_BYTES = _HEADER.size + _BODY.itemsize


class Warp(NamedTuple):
    places_q8: Array  # where among the bands each band is read
    bias_q8: Array


NO_WARP = Warp(256 * np.arange(BANDS), np.zeros(BANDS, int))


@dataclass(frozen=True, eq=False)
class Profile:
    model_id: int
    mean_q16: Array  # where CMN's mean starts
    matrix_q12: Array  # maps each normalised frame
    offsets_q8: Array
    warp: Warp = NO_WARP  # where the second pass starts

    @classmethod
    def of(cls, model_id: int, mean: Array, matrix: Array, offsets: Array) -> "Profile":
        matrix_q12, offsets_q8 = (
            np.clip(np.rint(x), -VALUE_LIMIT, VALUE_LIMIT) for x in (matrix * 4096, offsets * 256)
        )
        return cls(model_id, np.clip(np.rint(mean.astype(np.float64) * 65536), 0, 1 << 22), matrix_q12, offsets_q8)

    def pack(self) -> bytes:
        body = np.array((self.model_id, self.mean_q16, self.matrix_q12, self.offsets_q8, *self.warp), _BODY).tobytes()
        return _HEADER.pack(MAGIC, VERSION, zlib.crc32(struct.pack("<I", PROFILE_BYTES) + body), PROFILE_BYTES) + body

    @classmethod
    def unpack(cls, data: bytes, name: str = "the profile") -> "Profile":
        if len(data) < _HEADER.size or not data.startswith(MAGIC):
            raise DashvoxError(f"{name}: is not a Dashvox profile; make one with 'dashvox adapt'")
        _, version, crc, size = _HEADER.unpack_from(data)
        if version > VERSION and version in POSSIBLE_VERSIONS:
            raise DashvoxError(f"{name}: has profile format {version}, and this Dashvox reads up to {VERSION}; upgrade")
        if version != VERSION or not size == len(data) == PROFILE_BYTES or zlib.crc32(data[12:]) != crc:
            raise DashvoxError(f"{name}: is damaged; copy it again, or make it again with 'dashvox adapt'")
        body = np.frombuffer(data, _BODY, 1, _HEADER.size)[0]
        model_id, mean, matrix, offsets, places, bias = (np.array(part, np.int64) for part in body)
        return cls(int(model_id), mean, matrix, offsets, Warp(places, bias))


def load_profile(path: Path, model_ids: Sequence[int]) -> Profile:
    try:
        with path.open("rb") as file:
            profile = Profile.unpack(file.read(1 << 16), str(path))
    except OSError as error:
        raise DashvoxError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    if profile.model_id not in model_ids:
        raise DashvoxError(f"{path}: was made for another model; pass that --model, or adapt again with this one")
    return profile
