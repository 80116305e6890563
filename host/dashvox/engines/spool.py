"""A recording as a build's hardware would give it, kept in a temporary file so that its length takes no memory."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Self

import numpy as np

from dashvox.aliases import Array, PathLike
from dashvox.engines.intake import as_given, layout_for
from dashvox.errors import DashvoxError
from dashvox.files.audio import audio_blocks, check_samples, to_pcm
from dashvox.files.channels import sorted_out
from dashvox_codegen.folder import Build

_PIECE_FRAMES = 4000


class Spool:
    """It is sliced as an array of bytes; for a build without a converter, as an array of samples."""

    def __init__(self, build: Build, pieces: Iterable[bytes]) -> None:
        self._type = np.dtype(np.uint8 if build.audio else "<i2")
        self._piece_bytes = _PIECE_FRAMES * build.hardware.frame_bytes
        try:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115  (closed on exit)
            try:
                with open(self._file.fileno(), "wb", closefd=False) as buffered:
                    self.size = sum(map(buffered.write, pieces))
            except BaseException:
                self._file.close()
                raise
        except OSError as error:
            raise no_room(error) from error

    @classmethod
    def of(cls, build: Build, audio: PathLike | Array, layout: str | None = None, raw_rate: int | None = None) -> Self:
        """From a file, or from samples at 16 kHz."""
        if isinstance(audio, str | os.PathLike):
            rate = build.hardware.rate
            blocks = audio_blocks(Path(audio), raw_rate, layout_for(build, Path(audio), layout), rate=rate)
            return cls(build, (as_given(build.audio, block, rate) for block in blocks))
        rows = to_pcm(sorted_out(np.column_stack([check_samples(audio, len(layout or "m"))]), layout or "m"))
        return cls(build, [as_given(build.audio, rows)])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()

    def __len__(self) -> int:
        return self.size // self._type.itemsize

    def __getitem__(self, span: slice, /) -> Array:
        first, end, _ = span.indices(len(self))
        return np.frombuffer(self._read(first * self._type.itemsize, end * self._type.itemsize), self._type)

    def pieces(self, end: int | None = None) -> Iterator[bytes]:
        """Whole frames, up to the byte `end`."""
        end = self.size if end is None else min(end, self.size)
        return (self._read(first, min(first + self._piece_bytes, end)) for first in range(0, end, self._piece_bytes))

    def _read(self, first: int, end: int) -> bytes:
        self._file.seek(first)
        return self._file.read(max(end - first, 0))


def no_room(error: OSError) -> DashvoxError:
    folder = tempfile.gettempdir()
    return DashvoxError(f"{folder}: cannot be written ({error.strerror}); make room, or set TMPDIR to another folder")
