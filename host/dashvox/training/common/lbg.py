"""Grows a codebook by splitting (Linde, Buzo and Gray)."""

import numpy as np

from dashvox.acoustics.codebook import Codebook
from dashvox.aliases import Array
from dashvox.training.common.moments import Moments

_ROUNDS = 4


def grow_codebook(features: Array, size: int, rng: np.random.Generator) -> Codebook:
    """The cells with the most distortion are split until there are `size`, with Lloyd rounds in between."""
    cells = Moments.zeros(1, features.shape[1]).add(features, np.zeros(len(features), int))
    while len(cells.counts) < size:
        centres, spreads = cells.means(), np.sqrt(cells.gaussians().covariances)
        widest = np.argsort(-cells.scatters().sum(axis=1))[: min(size - len(centres), (len(centres) + 1) // 2)]
        nudges = 0.1 * spreads[widest] * rng.standard_normal(spreads[widest].shape)
        centres = np.vstack([centres, centres[widest] + nudges])
        centres[widest] -= nudges
        for _ in range(_ROUNDS):
            cells = Moments.zeros(*centres.shape).add(features, _nearest(features, centres.astype(np.float32)))
            centres = cells.means()
            empty = cells.counts == 0
            centres[empty] = features[rng.integers(len(features), size=empty.sum())]
    return cells.gaussians()


def _nearest(features: Array, centres: Array) -> Array:
    halves = 0.5 * (centres**2).sum(axis=1)
    blocks = np.array_split(features, len(features) // 1024 + 1)
    return np.concatenate([(block @ centres.T - halves).argmax(axis=1) for block in blocks])
