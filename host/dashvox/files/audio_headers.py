"""The headers of WAV, RF64, AU and CAF files of uncompressed frames.

libsndfile needs to seek, and takes the lengths that a writer to a pipe states for the truth. This reads straight on.
"""

import io
import struct
from typing import NamedTuple

HEAD_BYTES = 12  # that tell the format
_LONGEST_HEADER = 1 << 20
_MOST_CHANNELS = 1024
_UNSET_FROM = 0x7FFF_0000  # recorders that write to a pipe state a length like this, or zero
_WIDTHS = {
    "PCM_U8": 1,
    "PCM_S8": 1,
    "PCM_16": 2,
    "PCM_24": 3,
    "PCM_32": 4,
    "FLOAT": 4,
    "DOUBLE": 8,
    "ALAW": 1,
    "ULAW": 1,
}
_WAVE_SUBTYPES = {(1, 8): "PCM_U8", (1, 16): "PCM_16", (1, 24): "PCM_24", (1, 32): "PCM_32", (3, 32): "FLOAT"}
_WAVE_SUBTYPES |= {(3, 64): "DOUBLE", (6, 8): "ALAW", (7, 8): "ULAW"}
_EXTENSIBLE = 0xFFFE
_AU_SUBTYPES = {1: "ULAW", 2: "PCM_S8", 3: "PCM_16", 4: "PCM_24", 5: "PCM_32", 6: "FLOAT", 7: "DOUBLE", 27: "ALAW"}
_CAF_FLOAT, _CAF_LITTLE_ENDIAN = 1, 2


class Plain(NamedTuple):
    """Frames that follow each other with no further header."""

    rate: int
    channels: int
    subtype: str = "PCM_16"
    endian: str = "LITTLE"
    size: int | None = None  # bytes of them all

    @property
    def frame_bytes(self) -> int:
        return self.channels * _WIDTHS[self.subtype]


class _Source:
    """Keeps what was read, for another reader to start again from."""

    def __init__(self, head: bytes, file: io.BufferedReader) -> None:
        self.held, self._file = head, file

    def read(self, count: int) -> bytes:
        if not 0 <= count <= _LONGEST_HEADER - len(self.held):
            raise EOFError
        self.held += (data := self._file.read(count))
        if len(data) < count:
            raise EOFError
        return data


def read_header(head: bytes, file: io.BufferedReader) -> tuple[bytes, Plain | None]:
    """All that was read, with the file's `head`, and what follows it if that is plain frames."""
    source, form = _Source(head, file), None
    try:
        if head[:4] in (b"RIFF", b"RF64", b"BW64") and head[8:12] == b"WAVE":
            form = _wave(source)
        elif head[:4] in (b".snd", b"dns."):
            form = _au(source)
        elif head.startswith(b"caff\0\1\0\0desc"):
            form = _caf(source)
    except (EOFError, struct.error):
        pass
    return source.held, form if form and 0 < form.channels <= _MOST_CHANNELS else None


def _wave(source: _Source) -> Plain | None:
    form, whole, long_size = None, struct.unpack_from("<I", source.held, 4)[0], -1
    while True:
        kind, size = struct.unpack("<4sI", source.read(8))
        if kind == b"data":
            is_long = long_size >= 0 and size == 0xFFFF_FFFF
            size = long_size if is_long else size
            is_empty = not size and len(source.held) <= whole < _LONGEST_HEADER  # other chunks follow
            is_set = is_empty or 0 < size < (1 << 62 if is_long else _UNSET_FROM)
            return form and form._replace(size=size if is_set else None)
        body = source.read(size + size % 2)
        if kind == b"ds64":
            whole, long_size = struct.unpack_from("<2Q", body)
        elif kind == b"fmt ":
            code, channels, rate, _, frame_bytes, bits = struct.unpack_from("<2H2I2H", body)
            code = int.from_bytes(body[24:26], "little") if code == _EXTENSIBLE else code
            if (code, bits) in _WAVE_SUBTYPES and 8 * frame_bytes == channels * bits:
                form = Plain(rate, channels, _WAVE_SUBTYPES[code, bits])


def _au(source: _Source) -> Plain | None:
    is_big = source.held.startswith(b".snd")
    source.read(24 - HEAD_BYTES)
    offset, size, code, rate, channels = struct.unpack_from(">5I" if is_big else "<5I", source.held, 4)
    source.read(offset - 24)
    if code not in _AU_SUBTYPES:
        return None
    endian = "BIG" if is_big else "LITTLE"
    return Plain(rate, channels, _AU_SUBTYPES[code], endian, size if 0 < size < _UNSET_FROM else None)


def _caf(source: _Source) -> Plain | None:
    _, rate, code, flags, frame_bytes, _, channels, bits = struct.unpack(">qd4s5I", source.read(40))
    if code != b"lpcm":
        subtype = {b"ulaw": "ULAW", b"alaw": "ALAW"}.get(code)
    elif flags & _CAF_FLOAT:
        subtype = {32: "FLOAT", 64: "DOUBLE"}.get(bits)
    else:
        subtype = "PCM_S8" if bits == 8 else f"PCM_{bits}"
    if subtype not in _WIDTHS or frame_bytes != channels * _WIDTHS[subtype] or not 0 <= rate < 1 << 31:
        return None
    while True:
        kind, size = struct.unpack(">4sq", source.read(12))
        if kind == b"data":
            source.read(4)  # the count of edits
            endian = "LITTLE" if flags & _CAF_LITTLE_ENDIAN else "BIG"
            return Plain(round(rate), channels, subtype, endian, size - 4 if size >= 4 else None)
        source.read(size)
