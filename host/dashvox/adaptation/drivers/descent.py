"""Refines a profile's affine map by gradient descent through the feature transform and the codebook."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model
from dashvox.adaptation.drivers.criterion import Criterion
from dashvox.adaptation.drivers.gradients import differentiate
from dashvox.adaptation.posteriors import Posteriors
from dashvox.adaptation.takes import Aligned
from dashvox.adaptation.voice import Voice
from dashvox.aliases import Array
from dashvox.training.augmentation import effects, noises

ITERATIONS = 100
RATE = 0.016
DECAY = 0.06  # towards the map it started from; with less, words outside the enrolment lose
_BATCH_FRAMES = 900
_NOISY_SHARE = 0.5
_SNR_DB = 5, 25
_OFFSET_SCALE = 4.0  # about the size of a frame's values, so that offsets learn as fast as the matrix


def adapt_by_descent(model: Model, voice: Voice, takes: Sequence[Aligned]) -> Voice:
    """By Adam. The map is learnt between cepstra, which are nearly independent."""
    takes = [aligned.again(model, voice.features(model, aligned.take.log_mel)) for aligned in takes]
    criterion, dct = Criterion(model, takes), frontend.dct_matrix().astype(np.float32)
    change, moment, power = np.zeros((3, frontend.BANDS, frontend.BANDS + 1), np.float32)
    rng, lengths = np.random.default_rng(0), np.array([len(aligned.take.log_mel) for aligned in takes])
    for iteration in range(1, ITERATIONS + 1):
        order = rng.permutation(len(takes))
        chosen = order[: 1 + np.searchsorted(np.cumsum(lengths[order]), _BATCH_FRAMES)]
        batch = [takes[number] for number in chosen]
        frames = np.vstack([voice.frames(model, _varied(aligned.take.log_mel, rng)) for aligned in batch])
        inputs = np.pad(frames @ dct.T, ((0, 0), (0, 1)), constant_values=_OFFSET_SCALE)
        features, backward = differentiate(model.transform, frames + inputs @ change.T @ dct, lengths[chosen].tolist())
        posteriors = Posteriors(model, features)
        gradient = dct @ backward(posteriors.gradient(criterion.surprise(posteriors, batch)[1])).T @ inputs
        moment += 0.2 * (gradient - moment)
        power += 0.05 * (gradient**2 - power)
        pace = min(1, 2 - 2 * iteration / (ITERATIONS + 1))
        step = moment / (1 - 0.8**iteration) / np.sqrt(power / (1 - 0.95**iteration) + 1e-12)
        change -= pace * (DECAY * change + RATE * step)
    return voice.then(np.eye(frontend.BANDS) + dct.T @ change[:, :-1] @ dct, _OFFSET_SCALE * change[:, -1] @ dct)


def _varied(log_mel: Array, rng: np.random.Generator) -> Array:
    """Up to a frame earlier or later, and often in noise: drivers enrol while parked, and then drive off."""
    moved = log_mel.take(np.arange(len(log_mel)) + rng.integers(-1, 2), axis=0, mode="clip")
    if rng.random() >= _NOISY_SHARE:
        return moved
    energies = effects.to_energies(moved)
    noise = _noise_bank().draw(len(energies), rng)
    return frontend.log_mel(
        effects.add_noise(energies, noise, rng.uniform(*_SNR_DB), rng, effects.peak_power(energies))
    )


@cache
def _noise_bank() -> effects.NoiseBank:
    rng, kinds = np.random.default_rng(0), (noises.road, noises.wind, noises.fan, noises.clatter)
    return effects.NoiseBank([[frontend.mel_energies(make(32_000, rng)) for _ in range(3)] for make in kinds])
