"""Estimates the linear feature transform: LDA, then MLLT to suit diagonal Gaussians."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.linalg

from dashvox.acoustics.frontend import dct_matrix
from dashvox.acoustics.model import PAUSE_STATE
from dashvox.acoustics.transform import CEPSTRA, FEATURES, STACKED_FRAMES, LdaTransform
from dashvox.aliases import Array
from dashvox.training.common.moments import Moments

DCT = dct_matrix()
_PAUSE_SHARE = 0.05  # pauses are plentiful and varied, and would swamp the speech
_MLLT_ROUNDS = 20


@dataclass
class Scatter:
    by_state: Moments
    products: Array  # summed over all frames

    @classmethod
    def of(cls, stacked: Array, states: Array, state_count: int) -> Self:
        shares = np.where(states == PAUSE_STATE, _PAUSE_SHARE, 1.0).astype(np.float32)[:, None]
        by_state = Moments.zeros(state_count, stacked.shape[1]).add(stacked, states, shares)
        return cls(by_state, ((stacked * shares).T @ stacked).astype(np.float64))

    def __iadd__(self, other: Self) -> Self:
        self.by_state += other.by_state
        self.products += other.products
        return self


def delta_transform() -> LdaTransform:
    """Cepstra with their slopes and curvatures: the features to use until there are states to tell apart."""
    time = np.arange(STACKED_FRAMES) - STACKED_FRAMES // 2
    slope = time * (abs(time) <= 2) / 10
    curvature = (time**2 - np.mean(time**2)) / 150
    return LdaTransform(DCT, np.kron([time == 0, slope, curvature], np.eye(CEPSTRA)), np.zeros(FEATURES))


def estimate_lda(scatter: Scatter) -> LdaTransform:
    """The features come out centred, with unit variance within a state."""
    counts, means = scatter.by_state.counts, scatter.by_state.means()
    centre = counts @ means / counts.sum()
    within = (scatter.products - means.T * counts @ means) / counts.sum()
    between = (means - centre).T * counts @ (means - centre) / counts.sum()
    lda = scipy.linalg.eigh(between, within + 1e-6 * np.eye(len(within)))[1].T[::-1]
    return LdaTransform(DCT, lda, -lda[:FEATURES] @ centre)


def estimate_mllt(by_state: Moments) -> Array:
    """The square map under which diagonal Gaussians fit the states best (Gales's semi-tied covariances)."""
    counts, covariances = by_state.counts[1:], by_state.gaussians().covariances[1:]
    size = covariances.shape[1]
    rotation = np.eye(size)
    for _ in range(_MLLT_ROUNDS):
        for row in range(size):
            variances = covariances @ rotation[row] @ rotation[row]
            weighted = np.tensordot(counts / variances, covariances, 1)
            cofactor = np.linalg.inv(rotation)[:, row]
            direction = np.linalg.solve(weighted, cofactor)
            rotation[row] = direction * np.sqrt(counts.sum() / (cofactor @ direction))
    return rotation / np.linalg.norm(rotation, axis=1, keepdims=True)


def rotate(transform: LdaTransform, rotation: Array) -> LdaTransform:
    lda = np.vstack([rotation @ transform.lda[:FEATURES], transform.lda[FEATURES:]])
    return LdaTransform(transform.dct, lda, rotation @ transform.offset)
