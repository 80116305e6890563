"""Reads recordings, and says when their level may be what spoils a result."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dashvox.aliases import Array
from dashvox.cli.output import note, say
from dashvox.files.audio import SAMPLE_RATE, audio_blocks, joined_blocks

FULL_SCALE = 32_000
_QUIET_DB = -40  # of the peak
_CLIPPED_SHARE = 0.01


def microphone_sizes(block: Array) -> Array:
    return np.abs((block if block.ndim == 1 else block[:, 0]).astype(np.int32))


def checked_audio(file: str, raw_rate: int | None, channels: str | None = None, rate: int = SAMPLE_RATE) -> Array:
    return joined_blocks(file, checked_blocks(file, raw_rate, channels, rate), rate)


def checked_blocks(
    file: str, raw_rate: int | None, channels: str | None = None, rate: int = SAMPLE_RATE
) -> Iterator[Array]:
    peak = clipped = count = 0
    explained: list[str] = []

    def explain(text: str) -> None:
        explained.append(text)
        note(text)

    for block in audio_blocks(Path(file), raw_rate, channels, explain, rate):
        sizes = microphone_sizes(block)
        peak = max(peak, sizes.max(initial=0))
        clipped += (sizes >= FULL_SCALE).sum()
        count += len(block)
        yield block
    if explained:
        return
    if not peak:
        note(f"{file}: {'is silent' if count else 'holds no samples'}; check the recording")
    elif (peak_db := 20 * np.log10(peak / 32768)) < _QUIET_DB:
        note(f"{file}: is very quiet, with a peak of {peak_db:.0f} dB; raise the microphone's gain")
    elif clipped > _CLIPPED_SHARE * count:
        note(f"{file}: is clipped in {clipped / count:.0%} of its samples; lower the microphone's gain")


def show_levels(file: str, levels: dict[str, int], as_json: bool) -> None:
    """Those that a head unit measured."""
    listed = ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in levels.items())
    say(json.dumps({"file": file, "levels": levels}) if as_json else f"{file}: {listed}")
