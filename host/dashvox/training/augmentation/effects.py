"""Microphones, levels and noise, applied to mel energies. This is far cheaper than mixing samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.frontend import BANDS
from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE, read_audio
from dashvox.training.augmentation.noises import SYNTHETIC
from dashvox.training.common.shards import Shard
from dashvox.training.common.split import Part, noise_part

_CLIP_FRAMES = 800
_VARIED_SHARE = 0.3
_RUMBLE_HZ, _RUMBLE_SHARE = 400.0, 0.7  # road noise has at least this share of its power below this frequency
_CENTRES_HZ = frontend.band_edges_hz()[1:-1]
# Speech and noise in one band add with random phases; the fewer bins a band has, the less that averages out.
_CROSS_TERM = np.sqrt(np.minimum(1.5, 4 * (frontend.mel_filters() ** 2).sum(axis=1))).astype(np.float32)
_EMPHASIS = np.sin(np.pi * _CENTRES_HZ / SAMPLE_RATE) ** 2
_PITCHES_HZ = np.geomspace(180, 520, 96)
_LOUDNESS = frontend.loudness_weights()
_RIPPLES = np.cos(np.outer(np.arange(1, 9), np.linspace(0, np.pi, BANDS))) / np.arange(1, 9)[:, None] ** 0.7


@dataclass(frozen=True)
class NoiseBank:
    """Mel energies of noises, by kind; a kind is chosen first, then a clip."""

    kinds: list[list[Array]]

    def draw(self, length: int, rng: np.random.Generator) -> Array:
        return self._vary(self.kinds[rng.integers(len(self.kinds))], length, rng)

    def draw_road(self, length: int, rng: np.random.Generator) -> Array:
        """Of the kinds that rumble as a car does."""
        kinds = self._rumbling or self.kinds
        return self._vary(kinds[rng.integers(len(kinds))], length, rng)

    @cached_property
    def _rumbling(self) -> list[list[Array]]:
        def low_share(clip: Array) -> float:
            powers = clip.mean(axis=0) * _LOUDNESS
            return float(powers[_CENTRES_HZ < _RUMBLE_HZ].sum() / (powers.sum() + 1e-9))

        return [clips for clips in self.kinds if np.median(list(map(low_share, clips))) > _RUMBLE_SHARE]

    @staticmethod
    def _vary(clips: list[Array], length: int, rng: np.random.Generator) -> Array:
        """At times at another speed, or swelling and ebbing, so that few recordings stand for many."""
        clip = clips[rng.integers(len(clips))]
        speed = np.exp(rng.uniform(-0.5, 0.5)) if rng.random() < _VARIED_SHARE else 1
        noise = clip.take(rng.integers(len(clip)) + (speed * np.arange(length)).astype(int), axis=0, mode="wrap")
        if rng.random() < _VARIED_SHARE / 2:
            knots = rng.normal(0, 1.5, 2 + length // rng.integers(8, 80))
            swell = np.interp(np.linspace(0, len(knots) - 1, length), np.arange(len(knots)), knots)
            noise = noise * np.exp2(swell, dtype=np.float32)[:, None]
        return noise * _colour(rng, 1.0)


def make_noise_bank(
    recordings: Sequence[Path], shards: Sequence[Shard], clips: int, part: Part = Part.TRAINING
) -> NoiseBank:
    """The user's recordings, babble made of `shards`, and `clips` of each synthetic noise. No two parts share any."""
    rng = np.random.default_rng(list(Part).index(part))
    length = _CLIP_FRAMES * frontend.HOP_SAMPLES
    kinds = [[frontend.mel_energies(make(length, rng)) for _ in range(clips)] for make in SYNTHETIC]
    talkers = [np.vstack(shards[i].log_mel(1))[:20_000] for i in rng.permutation(len(shards))[:40]]
    if talkers := [talker for talker in talkers if len(talker)]:
        kinds += [[_babble(talkers, rng) for _ in range(4 * clips)]] * 2
    for path in recordings:
        samples = read_audio(path)
        if len(samples) < SAMPLE_RATE or not samples.any():
            raise DashvoxError(f"{path}: is silent or shorter than a second; give a longer noise recording")
        kinds += [[frontend.mel_energies(noise_part(samples, part), warp) for warp in (0.8, 0.9, 1.0, 1.1, 1.25)]] * 2
    return NoiseBank(kinds)


def to_energies(log_mel: Array) -> Array:
    return np.maximum(np.exp2(log_mel, dtype=np.float32) - np.float32(frontend.ENERGY_FLOOR), 0)


def peak_power(energies: Array) -> float:
    """Of the loudest eighth of a second."""
    return float(np.convolve(energies @ _LOUDNESS, np.full(12, 1 / 12)).max()) + 1e-9 if len(energies) else 1e-9


def add_noise(speech: Array, noise: Array, snr_db: float, rng: np.random.Generator, speech_power: float) -> Array:
    """The ratio compares `speech_power` with the noise's peak power."""
    noise = noise * np.float32(speech_power / peak_power(noise) / 10 ** (snr_db / 10))
    beat = (rng.random(speech.shape, np.float32) - 0.5) * np.float32(12**0.5) * _CROSS_TERM
    total = speech + noise
    return np.maximum(total + beat * np.sqrt(speech) * np.sqrt(noise), 0.1 * total)


def burst(noise: Array, rng: np.random.Generator) -> Array:
    """The noise as one event that dies away, like a door or a cough."""
    since = np.arange(len(noise)) - rng.integers(len(noise))
    return noise * (np.exp(-np.abs(since) / rng.uniform(1, 7)) * (since >= 0)).astype(np.float32)[:, None]


def switched(noise: Array, rng: np.random.Generator) -> Array:
    """The noise, switched on or off at some time."""
    on = np.arange(len(noise)) >= rng.integers(len(noise))
    return noise * (on if rng.random() < 0.6 else on[::-1])[:, None]


def trail_off(energies: Array, speaking: Array, depth_db: float, rng: np.random.Generator) -> Array:
    """The voice sinks by `depth_db` from some time on to its last word, as when a driver turns away."""
    spoken = np.flatnonzero(speaking)
    start = rng.uniform(spoken[0], 0.3 * spoken[0] + 0.7 * spoken[-1])
    gain_db = np.interp(np.arange(len(energies)), [start, spoken[-1] + 1], [0, -depth_db])
    return energies * (10 ** (gain_db / 10)).astype(np.float32)[:, None]


def high_pitch(energies: Array, rng: np.random.Generator) -> Array:
    """Voiced frames get the harmonics of a high, lilting voice. They lie so far apart that bands fall between them."""
    knots = rng.uniform(0.15, 0.85) + rng.normal(0, 0.2, 2 + len(energies) // rng.integers(10, 40))
    melody = np.interp(np.linspace(0, len(knots) - 1, len(energies)), np.arange(len(knots)), knots).clip(0, 1)
    comb = _combs()[np.rint(melody * (len(_PITCHES_HZ) - 1)).astype(int)] + np.float32(10 ** rng.uniform(-2, -0.8))
    padded = np.pad(energies, ((0, 0), (1, 1)), mode="edge")
    envelope = np.cbrt(padded[:, :-2]) * np.cbrt(energies) * np.cbrt(padded[:, 2:])
    low_share = energies @ (_LOUDNESS * (_CENTRES_HZ < 1000)) / (energies @ _LOUDNESS + 1e-9)
    loudness = energies @ _LOUDNESS / peak_power(energies)
    voiced = ((low_share > 0.5) & (loudness > 0.003))[:, None]
    return np.where(voiced, (0.8 * envelope + 0.2 * energies) * comb, energies)


@cache
def _combs() -> Array:
    """(pitches, bands): the mel energies of equal harmonics, over their mean."""
    seconds = np.arange(2 * frontend.FRAME_SAMPLES) / SAMPLE_RATE
    tones = (np.cos(2 * np.pi * np.outer(np.arange(hz, 7900, hz), seconds)).sum(axis=0) for hz in _PITCHES_HZ)
    combs = np.array([frontend.mel_energies(tone).mean(axis=0) for tone in tones]) / _EMPHASIS
    return (combs / combs.mean(axis=1, keepdims=True)).astype(np.float32)


def other_microphone(energies: Array, rng: np.random.Generator) -> Array:
    return energies * _colour(rng, 0.7)


def change_channel(energies: Array, rng: np.random.Generator, narrow_share: float, level_db: float = 9.0) -> Array:
    """Another microphone and level; in `narrow_share` of the cases a telephone's or a codec's band."""
    gain = _colour(rng, 1.0) * np.float32(10 ** (np.clip(rng.normal(-3, level_db), -28, 14) / 10))
    if rng.random() < 0.25:
        gain /= 1 + (rng.uniform(80, 400) / _CENTRES_HZ).astype(np.float32) ** 4
    if rng.random() < narrow_share:
        cutoff_hz = rng.uniform(3400, 4000) if rng.random() < 0.7 else rng.uniform(4000, 7000)
        gain /= 1 + np.minimum((_CENTRES_HZ / cutoff_hz) ** rng.uniform(25, 100), 1e12).astype(np.float32)
    return energies * gain


def _colour(rng: np.random.Generator, depth: float) -> Array:
    return np.exp2(depth * rng.standard_normal(len(_RIPPLES)) @ _RIPPLES, dtype=np.float32)


def _babble(talkers: Sequence[Array], rng: np.random.Generator) -> Array:
    total = np.zeros((_CLIP_FRAMES, BANDS), np.float32)
    for _ in range(rng.integers(4, 14)):
        talker = talkers[int(rng.integers(len(talkers)))]
        voice = to_energies(talker.take(rng.integers(len(talker)) + np.arange(_CLIP_FRAMES), axis=0, mode="wrap"))
        total += voice * np.float32(rng.uniform(0.3, 1) * 1e6 / peak_power(voice))
    return total
