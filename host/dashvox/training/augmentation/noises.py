"""Synthetic noises. Each function gives samples at an arbitrary level."""

from collections.abc import Callable

import numpy as np

from dashvox.aliases import Array
from dashvox.files.audio import SAMPLE_RATE

Rng = np.random.Generator


def road(length: int, rng: Rng) -> Array:
    """Tyre rumble and an engine whose speed drifts."""
    rumble = _coloured(length, rng, slope_db=rng.uniform(-12, -4)) * _drift(length, rng, 0.5, 2)
    engine = _harmonics(rng.uniform(25, 120) * _drift(length, rng, 0.3, 1.5), rng, 12)
    return rumble + rng.uniform(0, 1) * engine


def wind(length: int, rng: Rng) -> Array:
    return _coloured(length, rng, slope_db=rng.uniform(-9, -2)) * _drift(length, rng, rng.uniform(1, 8), 5)


def fan(length: int, rng: Rng) -> Array:
    """Steady hiss with a hum."""
    hum = _harmonics(np.full(length, rng.choice([50, 60, 100, 120, rng.uniform(80, 600)])), rng, 10)
    return _coloured(length, rng, slope_db=rng.uniform(-5, 1)) + 10 ** rng.uniform(-2, 1) * hum


def indicator(length: int, rng: Rng) -> Array:
    """Regular ticks over the road."""
    sound = 0.05 * road(length, rng)
    tick = _knock(rng, rng.uniform(0.003, 0.02))
    for start in range(0, length, int(rng.uniform(0.3, 0.5) * SAMPLE_RATE)):
        _add(sound, tick, start)
    return sound


def clatter(length: int, rng: Rng) -> Array:
    """Knocks, clinks and rustles at random times."""
    sound = 10 ** rng.uniform(-2.2, -0.8) * _coloured(length, rng, slope_db=rng.uniform(-6, 0))
    for start in rng.integers(length, size=int(rng.uniform(1, 8) * length / SAMPLE_RATE)):
        if rng.random() < 0.8:
            event = _knock(rng, np.exp(rng.uniform(np.log(0.005), np.log(0.15))))
        else:
            size = 512 * int(rng.integers(3, 30))
            event = 0.5 * _coloured(size, rng, rng.uniform(-5, 3)) * _drift(size, rng, 40, 5) * np.hanning(size)
        _add(sound, event * 10 ** rng.uniform(-1.3, 0), start)
    return sound


def music(length: int, rng: Rng) -> Array:
    """Three voices of plucked notes, and a drum."""
    sound = 0.003 * rng.standard_normal(length)
    beat, drum = int(rng.uniform(0.2, 0.6) * SAMPLE_RATE), _knock(rng, 0.04)
    for start in range(0, length, beat):
        _add(sound, rng.uniform(0, 1) * drum, start)
        for base_hz in (55, 165, 330):
            size = beat * rng.integers(1, 3)
            note = _harmonics(np.full(size, base_hz * 2 ** (rng.integers(18) / 12)), rng, 8)
            _add(sound, rng.uniform(0, 1) * note * np.exp(-np.arange(size) / size * rng.uniform(1, 5)), start)
    return sound


SYNTHETIC: tuple[Callable[[int, Rng], Array], ...] = (
    road,
    road,
    wind,
    fan,
    fan,
    indicator,
    clatter,
    clatter,
    clatter,
    music,
)


def _coloured(length: int, rng: Rng, slope_db: float) -> Array:
    """Noise of unit power that falls by `slope_db` an octave, with random bumps."""
    octaves = np.log2(np.maximum(np.fft.rfftfreq(length, 1 / SAMPLE_RATE), 60) / 60)
    gain_db = slope_db * octaves + np.interp(octaves, np.linspace(0, 7.1, 14), rng.normal(0, 4, 14))
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(length)) * 10 ** (gain_db / 20), length)
    return noise / noise.std()


def _drift(length: int, rng: Rng, rate_hz: float, depth_db: float) -> Array:
    knots = rng.normal(0, depth_db, 2 + int(rate_hz * length / SAMPLE_RATE))
    return 10 ** (np.interp(np.linspace(0, len(knots) - 1, length), np.arange(len(knots)), knots) / 20)


def _harmonics(pitch_hz: Array, rng: Rng, count: int) -> Array:
    phase = (2 * np.pi * (np.cumsum(pitch_hz) / SAMPLE_RATE % 1)).astype(np.float32)
    return np.sum([rng.uniform(0, 1) / n * np.sin(n * phase) for n in range(1, count + 1)], axis=0)


def _knock(rng: Rng, decay_s: float) -> Array:
    time_s = np.arange(int(5 * decay_s * SAMPLE_RATE)) / SAMPLE_RATE
    ring = np.sin(2 * np.pi * np.exp(rng.uniform(np.log(200), np.log(7500), (4, 1))) * time_s).mean(axis=0)
    low_pass = 0.4 * rng.uniform(0, 0.9) ** np.arange(160)
    thud = np.convolve(rng.standard_normal(len(time_s)), low_pass)[: len(time_s)]
    return rng.uniform(0, 2) * ring * np.exp(-time_s / decay_s) + thud * np.exp(-time_s / decay_s * rng.uniform(1, 4))


def _add(sound: Array, event: Array, start: int) -> None:
    sound[start : start + len(event)] += event[: len(sound) - start]
