"""Synthetic reverberation, from car cabins to living rooms."""

import numpy as np
import scipy  # loads scipy.signal when it is first used, which spares `adapt` a second

from dashvox.aliases import Array
from dashvox.files.audio import SAMPLE_RATE


def reverberate(samples: Array, rng: np.random.Generator) -> Array:
    """The direct sound keeps its time, so alignments carry over."""
    if not len(samples):
        return samples
    decay_s = np.exp(rng.uniform(np.log(0.06), np.log(0.7)))  # to -60 dB
    time_s = np.arange(int(decay_s * SAMPLE_RATE * 0.8)) / SAMPLE_RATE
    tail = rng.standard_normal(len(time_s)) * 10 ** (-3 * time_s / decay_s)
    tail[: rng.integers(16, 120)] = 0
    tail = scipy.signal.lfilter([1], [1, -rng.uniform(0, 0.5)], tail)  # walls absorb the highs
    response = tail * 10 ** (-rng.uniform(-2, 14) / 20) / np.linalg.norm(tail)
    response[0] = 1
    response /= np.linalg.norm(response)
    return scipy.signal.oaconvolve(samples.astype(np.float32), response.astype(np.float32))[: len(samples)]
