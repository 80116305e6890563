"""Reads recordings, and says when their level may be what spoils a result."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from dashvox.aliases import Array
from dashvox.cli.output import note
from dashvox.files.audio import audio_blocks, read_audio

_FULL_SCALE = 32_000
_QUIET_DB = -40  # of the peak
_CLIPPED_SHARE = 0.01


def checked_audio(file: str, rate: int | None) -> Array:
    (samples,) = _watched(file, [read_audio(file, rate)])
    return samples


def checked_blocks(file: str, rate: int | None) -> Iterator[Array]:
    return _watched(file, audio_blocks(Path(file), rate))


def _watched(file: str, blocks: Iterable[Array]) -> Iterator[Array]:
    peak = clipped = count = 0
    for block in blocks:
        sizes = np.abs(block.astype(np.int32))
        peak = max(peak, sizes.max(initial=0))
        clipped += (sizes >= _FULL_SCALE).sum()
        count += len(block)
        yield block
    if not peak:
        note(f"{file}: {'is silent, or its channels cancel' if count else 'holds no samples'}; check the recording")
    elif (peak_db := 20 * np.log10(peak / 32768)) < _QUIET_DB:
        note(f"{file}: is very quiet, with a peak of {peak_db:.0f} dB; raise the microphone's gain")
    elif clipped > _CLIPPED_SHARE * count:
        note(f"{file}: is clipped in {clipped / count:.0%} of its samples; lower the microphone's gain")
