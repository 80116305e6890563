"""Recordings in, 16 kHz mono 16-bit samples out."""

import io
import shutil
import struct
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np
import soundfile
import soxr

from dashvox.aliases import Array, PathLike
from dashvox.errors import DashvoxError

SAMPLE_RATE = 16_000
LOWEST_RATE, HIGHEST_RATE = 8_000, 384_000
LONGEST_HOURS = 4  # of a recording that is held in memory
STANDARD_INPUT = Path("-")
_BLOCK_SAMPLES = 1 << 16
_CONTAINERS = b"RIFF", b"RF64", b"fLaC", b"OggS", b"NIST", b"FORM"
_LOUDEST_FLOAT = 16.0  # float files may overshoot full scale, but not by this much


def read_audio(path: PathLike, raw_rate: int | None = None) -> Array:
    """A whole recording as int16 samples. `raw_rate` is the rate of a file without a header."""
    blocks, count = [np.zeros(0, np.int16)], 0
    for block in audio_blocks(Path(path), raw_rate):
        blocks.append(block)
        if (count := count + len(block)) > LONGEST_HOURS * 3600 * SAMPLE_RATE:
            raise DashvoxError(f"{path}: lasts over {LONGEST_HOURS} hours; cut it, or use 'recognize --stream'")
    return np.concatenate(blocks)


def audio_blocks(path: Path, raw_rate: int | None = None) -> Iterator[Array]:
    """Any file that libsndfile knows, as it is read; channels are averaged and other rates resampled.

    With `raw_rate`, a file without a header is 16-bit little-endian mono. Standard input is that at 16 kHz by default.
    """
    try:
        if path == STANDARD_INPUT:
            yield from _blocks("standard input", sys.stdin.buffer, raw_rate or SAMPLE_RATE)  # type: ignore[arg-type]
        else:
            with path.open("rb") as file:
                yield from _blocks(str(path), file, raw_rate)
    except OSError as error:
        raise DashvoxError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    except soundfile.LibsndfileError as error:
        raw = path.suffix.lower() in (".raw", ".pcm")
        remedy = "give the rate of raw samples with --rate" if raw else "convert it to WAV or FLAC"
        raise DashvoxError(
            f"{path}: is not audio that can be read ({error.error_string.strip('. ')}); {remedy}"
        ) from error


def check_samples(samples: Array) -> Array:
    if not isinstance(samples, np.ndarray) or samples.dtype != np.int16 or samples.ndim != 1:
        found = f"{samples.dtype} of shape {samples.shape}" if isinstance(samples, np.ndarray) else type(samples)
        raise DashvoxError(f"the samples are {found}; give a NumPy array with one row of int16, at 16 kHz")
    return np.ascontiguousarray(samples)


def to_pcm(samples: Array) -> Array:
    """Round and clip samples that are already on the 16-bit scale."""
    return np.clip(np.rint(samples), -32768, 32767).astype(np.int16)


def _blocks(name: str, file: io.BufferedReader, raw_rate: int | None) -> Iterator[Array]:
    head = file.peek(4096)
    if raw_rate is not None and not head.startswith((*_CONTAINERS, b"ID3")) and not name.lower().endswith(".mp3"):
        yield from _resampled(name, _raw_blocks(name, file), raw_rate)
        return
    unset = _unset_length(head)
    if file.seekable() and unset is None:
        yield from _decoded(name, file)
        return
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(file, copy)
        if unset is not None:
            size = min(copy.tell(), 2**32 - 1)
            for place in (4, unset):
                copy.seek(place)
                copy.write(struct.pack("<I", size - place - 4))
        yield from _decoded(name, copy)


def _unset_length(head: bytes) -> int | None:
    """Where a WAV file that was written to a pipe has a zero in place of the length of its samples."""
    place = 12
    while head.startswith(b"RIFF") and place + 8 <= len(head):
        kind, size = struct.unpack_from("<4sI", head, place)
        if kind == b"data":
            chunks_follow = struct.unpack_from("<I", head, 4)[0] in range(place + 1, len(head))
            return place + 4 if size == 0 and not chunks_follow else None
        place += 8 + size + size % 2
    return None


def _raw_blocks(name: str, file: io.BufferedReader) -> Iterator[Array]:
    pending = b""
    while data := file.read1(2 * _BLOCK_SAMPLES):
        pending += data
        yield np.frombuffer(pending, "<i2", len(pending) // 2) / np.float32(32768)
        pending = pending[len(pending) // 2 * 2 :]
    if pending:
        raise DashvoxError(f"{name}: ends in the middle of a sample; give 16-bit samples")


def _decoded(name: str, file: IO[bytes]) -> Iterator[Array]:
    file.seek(0)
    with soundfile.SoundFile(_Nameless(file)) as sound:

        def mono() -> Iterator[Array]:
            while len(block := sound.read(_BLOCK_SAMPLES, dtype="float32", always_2d=True)):
                if not (np.abs(block) <= _LOUDEST_FLOAT).all():
                    raise DashvoxError(f"{name}: has samples far beyond full scale, or no numbers; export it again")
                yield block.mean(axis=1)

        yield from _resampled(name, mono(), sound.samplerate)


class _Nameless:
    """Keeps soundfile from guessing the format by the file's name."""

    def __init__(self, file: IO[bytes]) -> None:
        self.read, self.tell, self._seek = file.read, file.tell, file.seek

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        try:
            return self._seek(offset, whence)
        except OSError:  # a damaged header; libsndfile sees that the position did not change
            return self.tell()


def _resampled(name: str, blocks: Iterator[Array], rate: int) -> Iterator[Array]:
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise DashvoxError(f"{name}: is sampled at {rate} Hz; record speech at {LOWEST_RATE} to {HIGHEST_RATE} Hz")
    if rate == SAMPLE_RATE:
        yield from (to_pcm(block * 32768) for block in blocks)
        return
    resampler = soxr.ResampleStream(rate, SAMPLE_RATE, 1)
    yield from (to_pcm(resampler.resample_chunk(block) * 32768) for block in blocks)
    yield to_pcm(resampler.resample_chunk(np.zeros(0, np.float32), last=True) * 32768)
