"""Noise, added to test speech."""

import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from dashvox.aliases import Array
from dashvox.corpus import Utterance
from dashvox.errors import DashvoxError
from dashvox.files.audio import read_audio, to_pcm

_BLOCK_SAMPLES = 2048


def read_noise(path: Path) -> Array:
    if not (noise := read_audio(path)).any():
        raise DashvoxError(f"{path}: is silent; give a recording of noise")
    return noise


def add_noise(speech: Array, noise: Array, snr_db: float, key: str) -> Array:
    """The ratio compares the loudest blocks of the two. `key` chooses the stretch of noise. Nothing clips."""
    cut = noise.take(zlib.crc32(key.encode()) % len(noise) + np.arange(len(speech)), mode="wrap").astype(np.float64)
    mixed = speech + cut * np.sqrt(_loudest(speech) / max(_loudest(cut), 1e-9)) * 10 ** (-snr_db / 20)
    return to_pcm(mixed * min(1.0, 32767 / np.abs(mixed).max(initial=1)))


def mixer(noise: Array, snr_db: float) -> Callable[[Utterance, Array], Array]:
    return lambda utterance, samples: add_noise(samples, noise, snr_db, utterance.name)


def _loudest(samples: Array) -> float:
    padded = np.pad(samples.astype(np.float64), (0, _BLOCK_SAMPLES - len(samples) % _BLOCK_SAMPLES))
    return float(np.square(padded).reshape(-1, _BLOCK_SAMPLES).sum(axis=1).max())
