"""Audio files and pipes as blocks of float frames, at their own rate and with all their channels."""

import io
import os
import re
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, NamedTuple

import numpy as np
import soundfile

from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.files.audio_headers import HEAD_BYTES, Plain, read_header

Note = Callable[[str], None]

_BLOCK_FRAMES = 1 << 16
_KNOWN = re.compile(rb"RIF[FX]|RF64|BW64|riff\x2e\x91|fLaC|OggS|NIST|FORM|ID3|\.snd\0|dns\...\0\0|caff\0", re.DOTALL)
_FOR_FFMPEG = {"mov": rb"....ftyp", "matroska": rb"\x1aE\xdf\xa3", "amr": rb"#!AMR", "asf": rb"0&\xb2u\x8ef\xcf\x11"}
_CAF_CODECS = b"aac ", b"alac", b"ima4", b"opus"  # libsndfile reads only some files of ALAC
_MP3_KBITS = {  # by whether it is MPEG 1
    True: (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    False: (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_UNKNOWN_FRAMES = 1 << 62  # and more, from libsndfile
CUT_REMEDY = "copy or record it again"


class Sound(NamedTuple):
    rate: int
    channels: int
    blocks: Iterator[Array]  # (frames, channels), with a full scale of 1


class _Decoder(soundfile.SoundFile):
    """soundfile seeks after each read if it may, and that fails in a FLAC file that does not state its length."""

    def seekable(self) -> bool:
        return False


@contextmanager
def opened(name: str, file: io.BufferedReader, raw: Plain | None, note: Note) -> Iterator[Sound]:
    """`raw` is what a file with no header holds. Uncompressed frames are given as they arrive."""
    head = file.read(HEAD_BYTES)
    if demuxer := _demuxer(name, head, file):
        with _from_ffmpeg(name, demuxer, head, file) as sound:
            yield sound
        return
    if raw and not _KNOWN.match(head) and not _is_mp3(name, head, file):
        yield Sound(raw.rate, raw.channels, _plain_blocks(name, head, file, raw, None))
        return
    head, form = read_header(head, file)
    if form:
        yield Sound(form.rate, form.channels, _plain_blocks(name, b"", file, form, note))
        return
    with _from_the_start(head, file) as whole:
        start = whole.read(1 << 12)
        whole.seek(0)
        with _Decoder(_Nameless(whole)) as decoder:
            yield Sound(decoder.samplerate, decoder.channels, _decoded(name, decoder, whole, start, note))


def _decoded(name: str, decoder: _Decoder, file: IO[bytes], start: bytes, note: Note) -> Iterator[Array]:
    """A decoder that fails at the very end of the file has met a frame that was cut."""
    count, is_cut = 0, False
    while not is_cut:
        block = np.empty((_BLOCK_FRAMES, decoder.channels), np.float32)
        try:
            block = decoder.read(out=block)
        except soundfile.LibsndfileError:
            if file.read(1):
                raise
            block, is_cut = block[: max(decoder.tell() - count, 0)], True
        if not len(block):
            break
        count += len(block)
        yield block
    if count < (stated := _stated_frames(decoder, start)):
        note(_shortfall(name, count, stated, decoder.samplerate))
    elif is_cut or _logs_a_cut(decoder.extra_info):
        note(f"{name}: is cut short after {count / decoder.samplerate:.2f} s; {CUT_REMEDY}")


def _stated_frames(decoder: _Decoder, start: bytes) -> int:
    """0 if the header does not say. For an MP3 file with no Xing frame, libsndfile only estimates them."""
    if decoder.format == "NIST" and (found := re.search(rb"sample_count -i (\d+)", start)):
        return int(found[1])
    is_exact = decoder.format == "FLAC" or (decoder.format == "MP3" and re.search(rb"\0(Xing|Info)\0", start))
    return decoder.frames if is_exact and decoder.frames < _UNKNOWN_FRAMES else 0


def _logs_a_cut(log: str) -> bool:
    """libsndfile shortens a chunk to what the file holds, and tells that only in its log."""
    sizes = re.findall(r"(?m)^ *(?:data|SSND|riff|Data Size) *: (\d+) \(should be (\d+)\)", log)
    is_short = any(int(held) + 1 < int(stated) < 0x7F00_0000 for stated, held in sizes)  # more stands for "unknown"
    return is_short or "lacks an end-of-stream bit" in log


def _shortfall(name: str, held: float, stated: float, rate: int) -> str:
    return f"{name}: holds {held / rate:.2f} s of the {stated / rate:.2f} s that its header states; {CUT_REMEDY}"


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


def _plain_blocks(
    name: str, pending: bytes, file: io.BufferedReader, form: Plain, note: Note | None
) -> Iterator[Array]:
    """With no `note`, an end inside a frame is an error."""
    frame_bytes, left = form.frame_bytes, float("inf") if form.size is None else form.size
    settings = {"samplerate": 8000, "channels": form.channels, "subtype": form.subtype, "endian": form.endian}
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
        note(_shortfall(name, (form.size - left) / frame_bytes, form.size / frame_bytes, form.rate))
    elif note and pending and form.size is None:
        note(f"{name}: is cut short in the middle of a sample; {CUT_REMEDY}")


def _is_mp3(name: str, head: bytes, file: io.BufferedReader) -> bool:
    """Raw samples may begin like a frame of MP3, so a second frame must follow."""
    if name.lower().endswith(".mp3"):
        return True
    if not re.match(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb][\x10-\xef]", head) or head[2] >> 2 & 3 == 3:
        return False
    version = head[1] >> 3 & 3  # 3 for MPEG 1, 2 for MPEG 2, and 0 for MPEG 2.5
    rate = (44_100, 48_000, 32_000)[head[2] >> 2 & 3] >> min(3 - version, 2)
    kbits = _MP3_KBITS[version == 3][(head[2] >> 4) - 1]
    size = (144_000 if version == 3 else 72_000) * kbits // rate + (head[2] >> 1 & 1)
    following = (head + file.peek(size + 3))[size : size + 3]
    return len(following) == 3 and following[:2] == head[:2] and not (following[2] ^ head[2]) & 0x0C


def _demuxer(name: str, head: bytes, file: io.BufferedReader) -> str | None:
    """Raw samples may begin like a frame of AAC, so the next frame must too."""
    if name.lower().endswith(".aac"):
        return "aac"
    if head.startswith(b"caff\0\1\0\0desc") and file.peek(20)[16:20] in _CAF_CODECS and shutil.which("ffmpeg"):
        return "caf"
    if re.match(rb"\xff[\xf0\xf1\xf8\xf9]", head):
        size = int.from_bytes(head[3:6]) >> 5 & 0x1FFF
        return "aac" if size > 7 and (head + file.peek(size + 3))[size : size + 3] == head[:3] else None
    return next((demuxer for demuxer, mark in _FOR_FFMPEG.items() if re.match(mark, head, re.DOTALL)), None)


@contextmanager
def _from_ffmpeg(name: str, demuxer: str, head: bytes, file: io.BufferedReader) -> Iterator[Sound]:
    """It reads its standard input alone. An MP4 or CAF file may have its index at its end, so it is given whole."""
    if not shutil.which("ffmpeg"):
        raise DashvoxError(f"{name}: takes ffmpeg to read; convert it to WAV, or run: sudo apt-get install ffmpeg")
    command = ["ffmpeg", "-nostdin", "-v", "error", "-protocol_whitelist", "file", "-f", demuxer, "-i", "/dev/stdin"]
    command += ["-map", "0:a:0", "-c:a", "pcm_f32le", "-f", "wav", "-"]
    with (
        tempfile.TemporaryFile() as errors,
        _from_the_start(head, file) if demuxer in ("mov", "caf") else _piped(head, file) as source,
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
                if not (wave := read_header(out.read(HEAD_BYTES), out)[1]):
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
