"""Noise, added to test speech."""

import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from dashvox.aliases import Array
from dashvox.corpus import Utterance
from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE, audio_blocks, joined_blocks, to_pcm

_BLOCK_S = 0.128


def read_noise(path: Path, rate: int = SAMPLE_RATE) -> Array:
    if not (noise := joined_blocks(str(path), audio_blocks(path, rate=rate), rate)).any():
        raise DashvoxError(f"{path}: is silent; give a recording of noise")
    return noise


def add_noise(speech: Array, noise: Array, snr_db: float, key: str, rate: int = SAMPLE_RATE) -> Array:
    """The ratio compares the loudest blocks of the two. `key` chooses the stretch of noise. Nothing clips.

    Of rows with playback, only the microphone gets the noise.
    """
    if speech.ndim > 1:
        return np.column_stack([add_noise(speech[:, 0], noise, snr_db, key, rate), speech[:, 1:]])
    cut = noise.take(zlib.crc32(key.encode()) % len(noise) + np.arange(len(speech)), mode="wrap").astype(np.float64)
    mixed = speech + cut * np.sqrt(_loudest(speech, rate) / max(_loudest(cut, rate), 1e-9)) * 10 ** (-snr_db / 20)
    return to_pcm(mixed * min(1.0, 32767 / np.abs(mixed).max(initial=1)))


def mixer(noise: Array, snr_db: float, rate: int = SAMPLE_RATE) -> Callable[[Utterance, Array], Array]:
    return lambda utterance, samples: add_noise(samples, noise, snr_db, utterance.name, rate)


def _loudest(samples: Array, rate: int) -> float:
    block = round(_BLOCK_S * rate)
    padded = np.pad(samples.astype(np.float64), (0, block - len(samples) % block))
    return float(np.square(padded).reshape(-1, block).sum(axis=1).max())
