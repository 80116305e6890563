"""Simulates a microphone in its cabin: clean speech through a measured impulse response, with the car's noise."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import scipy  # loads scipy.signal when it is first used

from dashvox.aliases import Array
from dashvox.checks.noise import add_noise, read_noise
from dashvox.corpus import Utterance, load_samples
from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE, read_audio, to_pcm, write_wav

_LEAD_S, _LONGEST_S = 0.005, 1.0  # of a response, before and after its peak
_EARLY_S, _LEAST_EARLY_SHARE = 0.25, 0.7  # of its energy
_SNR_DB = 0, 20
_NOISY_SHARE = 0.7


@dataclass(frozen=True)
class Channel:
    response: Array | None
    noises: Sequence[Array]

    @classmethod
    def read(cls, response: Path | None, noises: Sequence[Path]) -> "Channel":
        return cls(_read_response(response) if response else None, list(map(read_noise, noises)))

    def simulate(self, utterances: Sequence[Utterance], folder: Path) -> list[Utterance]:
        """The same utterances as the microphone would hear them. Their recordings are written to `folder`."""
        if self.response is None and not self.noises:
            return list(utterances)
        simulated = list[Utterance]()
        for utterance, samples in zip(utterances, load_samples(utterances), strict=True):
            write_wav(file := folder / f"simulated-{len(simulated)}.wav", self.apply(samples, utterance.name))
            simulated.append(replace(utterance, recording=file, start_s=0.0, end_s=None, channel=None))
        return simulated

    def apply(self, samples: Array, key: str) -> Array:
        """The level stays, as that of a measured response is arbitrary. `key` chooses the noise and its level."""
        rng = np.random.default_rng(zlib.crc32(key.encode(errors="replace")))
        if self.response is not None and samples.any():
            heard = scipy.signal.oaconvolve(samples.astype(np.float32), self.response)[: len(samples)]
            samples = to_pcm(heard * min(samples.std() / (heard.std() + 1e-9), 32767 / (np.abs(heard).max() + 1e-9)))
        if self.noises and len(samples) and rng.random() < _NOISY_SHARE:
            samples = add_noise(samples, self.noises[int(rng.integers(len(self.noises)))], rng.uniform(*_SNR_DB), key)
        return samples


def _read_response(path: Path) -> Array:
    """From just before its peak, so that a measurement's delay does not move the words."""
    response = read_audio(path).astype(np.float32)
    if not response.any():
        raise DashvoxError(f"{path}: is silent; give an impulse response whose peak is near full scale")
    first = max(int(np.abs(response).argmax()) - round(_LEAD_S * SAMPLE_RATE), 0)
    if (
        np.square(response[first:][: round(_EARLY_S * SAMPLE_RATE)]).sum()
        < _LEAST_EARLY_SHARE * np.square(response).sum()
    ):
        raise DashvoxError(
            f"{path}: is no impulse response, as it does not die away after its peak; deconvolve a recorded sweep first"
        )
    return response[first:][: round(_LONGEST_S * SAMPLE_RATE)] / np.abs(response).max()
