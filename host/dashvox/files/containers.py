"""Audio files and pipes as blocks of float frames, at their own rate and with all their channels."""

import io
import os
import re
import shutil
import struct
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, NamedTuple

import soundfile

from dashvox.aliases import Array
from dashvox.errors import DashvoxError

Note = Callable[[str], None]

_BLOCK_FRAMES = 1 << 16
_HEAD_BYTES, _LONGEST_HEADER = 12, 1 << 20
_KNOWN = b"RIFF", b"RF64", b"fLaC", b"OggS", b"NIST", b"FORM", b"ID3"
_FOR_FFMPEG = {"mov": rb"....ftyp", "matroska": rb"\x1aE\xdf\xa3", "amr": rb"#!AMR", "asf": rb"0&\xb2u\x8ef\xcf\x11"}
_UNSET_FROM = 0x7FFF_0000  # recorders that write to a pipe state a length like this, or zero
_SUBTYPES = {(1, 8): "PCM_U8", (1, 16): "PCM_16", (1, 24): "PCM_24", (1, 32): "PCM_32", (3, 32): "FLOAT"}
_SUBTYPES |= {(3, 64): "DOUBLE", (6, 8): "ALAW", (7, 8): "ULAW"}
_EXTENSIBLE = 0xFFFE


class Sound(NamedTuple):
    rate: int
    channels: int
    blocks: Iterator[Array]  # (frames, channels), with a full scale of 1


class Plain(NamedTuple):
    """Frames that follow each other with no further header."""

    rate: int
    channels: int
    subtype: str = "PCM_16"
    width: int = 2  # bytes of a sample
    size: int | None = None  # bytes of them all


@contextmanager
def opened(name: str, file: io.BufferedReader, raw: Plain | None, note: Note) -> Iterator[Sound]:
    """`raw` is what a file with no header holds. WAV and raw frames are given as they arrive."""
    head = file.read(_HEAD_BYTES)
    if demuxer := _demuxer(name, head, file):
        with _from_ffmpeg(name, demuxer, head, file) as sound:
            yield sound
        return
    if raw and not head.startswith(_KNOWN) and not name.lower().endswith(".mp3"):
        yield Sound(raw.rate, raw.channels, _plain_blocks(name, head, file, raw, None))
        return
    head, wave = _wave_header(head, file)
    if wave:
        yield Sound(wave.rate, wave.channels, _plain_blocks(name, b"", file, wave, note))
        return
    with _from_the_start(head, file) as whole, soundfile.SoundFile(_Nameless(whole)) as decoder:
        yield Sound(decoder.samplerate, decoder.channels, _decoded(decoder))


def _decoded(decoder: soundfile.SoundFile) -> Iterator[Array]:
    while len(block := decoder.read(_BLOCK_FRAMES, dtype="float32", always_2d=True)):
        yield block


@contextmanager
def _from_the_start(head: bytes, file: io.BufferedReader) -> Iterator[IO[bytes]]:
    if file.seekable():
        file.seek(0)
        yield file
        return
    with tempfile.TemporaryFile() as copy:
        copy.write(head)
        shutil.copyfileobj(file, copy)
        copy.seek(0)
        yield copy


def _wave_header(head: bytes, file: io.BufferedReader) -> tuple[bytes, Plain | None]:
    """All that was read, and what follows it if this is a WAV file of plain frames."""
    found = None
    while head[:4] + head[8:12] == b"RIFFWAVE" and len(title := file.read(8)) == 8:
        head += title
        kind, size = struct.unpack("<4sI", title)
        if kind == b"data":
            is_empty = len(head) <= struct.unpack_from("<I", head, 4)[0] < _LONGEST_HEADER  # other chunks follow
            return head, found and found._replace(
                size=size if 0 < size < _UNSET_FROM or (is_empty and not size) else None
            )
        if len(head) + size > _LONGEST_HEADER:
            break
        head += (body := file.read(size + size % 2))
        if kind == b"fmt " and len(body) >= 16:
            code, channels, rate, _, frame_bytes, bits = struct.unpack_from("<2H2I2H", body)
            code = int.from_bytes(body[24:26], "little") if code == _EXTENSIBLE else code
            if (code, bits) in _SUBTYPES and 0 < channels <= 1024 and 8 * frame_bytes == channels * bits:
                found = Plain(rate, channels, _SUBTYPES[code, bits], bits // 8)
    return head, None


def _plain_blocks(
    name: str, pending: bytes, file: io.BufferedReader, form: Plain, note: Note | None
) -> Iterator[Array]:
    """With no `note`, an end inside a frame is an error."""
    frame_bytes, left = form.channels * form.width, float("inf") if form.size is None else form.size
    settings = {"samplerate": 8000, "channels": form.channels, "subtype": form.subtype, "endian": "LITTLE"}
    while True:
        if whole := len(pending) // frame_bytes * frame_bytes:
            frames, pending = io.BytesIO(pending[:whole]), pending[whole:]
            yield soundfile.read(frames, dtype="float32", always_2d=True, format="RAW", **settings)[0]
        if not (data := file.read1(int(min(left, frame_bytes * _BLOCK_FRAMES)))):
            break
        pending, left = pending + data, left - len(data)
    if pending and not note:
        raise DashvoxError(f"{name}: ends in the middle of a sample; give 16-bit samples, and name each channel")
    if note and form.size and left:
        held, stated = ((form.size - lost) / frame_bytes / form.rate for lost in (left, 0))
        note(f"{name}: holds {held:.2f} s of the {stated:.2f} s that its header states; copy or record it again")


def _demuxer(name: str, head: bytes, file: io.BufferedReader) -> str | None:
    """Raw samples may begin like a frame of AAC, so the next frame must too."""
    if name.lower().endswith(".aac"):
        return "aac"
    if re.match(rb"\xff[\xf0\xf1\xf8\xf9]", head):
        size = int.from_bytes(head[3:6]) >> 5 & 0x1FFF
        return "aac" if size > 7 and (head + file.peek(size + 3))[size : size + 3] == head[:3] else None
    return next((demuxer for demuxer, mark in _FOR_FFMPEG.items() if re.match(mark, head, re.DOTALL)), None)


@contextmanager
def _from_ffmpeg(name: str, demuxer: str, head: bytes, file: io.BufferedReader) -> Iterator[Sound]:
    """It reads its standard input alone. The index of an MP4 file may lie at its end, so that one is a whole file."""
    if not shutil.which("ffmpeg"):
        raise DashvoxError(f"{name}: takes ffmpeg to read; convert it to WAV, or run: sudo apt-get install ffmpeg")
    command = ["ffmpeg", "-nostdin", "-v", "error", "-protocol_whitelist", "file", "-f", demuxer, "-i", "/dev/stdin"]
    command += ["-map", "0:a:0", "-c:a", "pcm_f32le", "-f", "wav", "-"]
    with (
        tempfile.TemporaryFile() as errors,
        _from_the_start(head, file) if demuxer == "mov" else _piped(head, file) as source,
    ):

        def checked(blocks: Iterator[Array]) -> Iterator[Array]:
            yield from blocks
            failed = ffmpeg.wait()
            errors.seek(0)
            if lines := errors.read().decode(errors="replace").splitlines()[:1] or ["it stopped"] * bool(failed):
                cause = re.sub(r"^\[.*?\] |/dev/stdin: ", "", lines[0])
                raise DashvoxError(f"{name}: is not audio that can be read ({cause}); convert it to WAV or FLAC")

        with subprocess.Popen(command, stdin=source, stdout=subprocess.PIPE, stderr=errors) as ffmpeg:
            try:
                out = ffmpeg.stdout
                assert isinstance(out, io.BufferedReader)
                if not (wave := _wave_header(out.read(_HEAD_BYTES), out)[1]):
                    list(checked(iter(())))
                    raise DashvoxError(f"{name}: holds no sound; give a recording")
                yield Sound(wave.rate, wave.channels, checked(_plain_blocks(name, b"", out, wave, lambda _: None)))
            finally:
                ffmpeg.kill()


@contextmanager
def _piped(head: bytes, file: io.BufferedReader) -> Iterator[IO[bytes]]:
    """The file from its start, as it arrives. The thread reads no shared buffer, so it may be left waiting."""
    reading, writing = os.pipe()
    first, source = head + file.read1(), os.dup(file.fileno())

    def pump() -> None:
        with suppress(OSError), os.fdopen(source, "rb", 0) as rest, os.fdopen(writing, "wb") as pipe:
            data = first
            while data:
                pipe.write(data)
                pipe.flush()
                data = rest.read(1 << 16)

    threading.Thread(target=pump, daemon=True).start()
    with os.fdopen(reading, "rb") as pipe:
        yield pipe


class _Nameless:
    """Keeps soundfile from guessing the format by the file's name."""

    def __init__(self, file: IO[bytes]) -> None:
        self.read, self.tell, self._seek = file.read, file.tell, file.seek

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        try:
            return self._seek(offset, whence)
        except OSError:  # a damaged header; libsndfile sees that the position did not change
            return self.tell()
