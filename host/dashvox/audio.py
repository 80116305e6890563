"""Recordings in, 16 kHz mono 16-bit samples out."""

from pathlib import Path

import numpy as np
import soundfile
import soxr

from dashvox.arrays import Array
from dashvox.errors import DashvoxError

SAMPLE_RATE = 16_000
LOWEST_RATE = 8_000


def read_audio(path: Path) -> Array:
    """Read any file that libsndfile knows; channels are averaged and other rates resampled."""
    try:
        with path.open("rb") as file, soundfile.SoundFile(file.fileno(), closefd=False) as sound:
            rate = sound.samplerate
            blocks = []
            while len(block := sound.read(1 << 20, dtype="float32", always_2d=True)):
                blocks.append(block.mean(axis=1))
    except OSError as error:
        raise DashvoxError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    except soundfile.LibsndfileError as error:
        raise DashvoxError(
            f"{path}: is not audio that can be read ({error.error_string.rstrip('.')}); convert it to WAV or FLAC"
        ) from error
    samples = np.concatenate(blocks) if blocks else np.zeros(0, np.float32)
    if rate < LOWEST_RATE:
        raise DashvoxError(f"{path}: is sampled at {rate} Hz; record speech at {LOWEST_RATE} Hz or more")
    if not np.isfinite(samples).all():
        raise DashvoxError(f"{path}: holds samples that are not numbers; export the recording again")
    if rate != SAMPLE_RATE:
        samples = soxr.resample(samples, rate, SAMPLE_RATE)
    return to_pcm(samples * 32768)


def to_pcm(samples: Array) -> Array:
    """Round and clip samples that are already on the 16-bit scale."""
    return np.clip(np.rint(samples), -32768, 32767).astype(np.int16)
