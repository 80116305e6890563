"""EM for the shared Gaussians and each state's weights over them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.model import PhoneSet
from dashvox.aliases import Array
from dashvox.training.common.moments import Moments

_PULL_TO_MONOPHONE = 30.0  # in steps of data
_SHARE_OF_UNIFORM = 1e-3


@dataclass
class MixtureCounts:
    by_gaussian: Moments
    by_state: Array  # (states, codebook size)

    @classmethod
    def of(
        cls, features: Array, states: Array, codebook: Codebook, weights: Array, best_count: int, full: bool
    ) -> Self:
        best, log_densities = codebook.best(features, best_count)
        cells, shares = _responsibilities(best, log_densities, states, weights)
        by_state = np.bincount(cells.ravel(), shares.ravel(), weights.size).reshape(weights.shape)
        by_gaussian = Moments.zeros(len(codebook), features.shape[1], full).add(features, best, shares)
        return cls(by_gaussian, by_state.astype(np.float32))

    def __iadd__(self, other: Self) -> Self:
        self.by_gaussian += other.by_gaussian
        self.by_state += other.by_state
        return self


def state_counts(best: Array, log_densities: Array, states: Array, weights: Array) -> Array:
    """The E step for the weights alone: (states, codebook size)."""
    cells, shares = _responsibilities(best, log_densities, states, weights)
    return np.bincount(cells.ravel(), shares.ravel(), weights.size).reshape(weights.shape)


def monophone_of_states(phone_set: PhoneSet) -> Array:
    parents = np.zeros(phone_set.state_count, int)
    parents[phone_set.tying] = PhoneSet.untied(phone_set.phones, phone_set.positions).tying
    return parents


def smooth_weights(counts: Array, phone_set: PhoneSet) -> Array:
    """Each state leans on its monophone, and no weight is zero."""
    parents = monophone_of_states(phone_set)
    pooled = np.full((parents.max() + 1, counts.shape[1]), 1e-6)
    np.add.at(pooled, parents, counts)
    weights = counts + _PULL_TO_MONOPHONE * normalised(pooled)[parents]
    return ((1 - _SHARE_OF_UNIFORM) * normalised(weights) + _SHARE_OF_UNIFORM / counts.shape[1]).astype(np.float32)


def normalised(rows: Array) -> Array:
    return rows / rows.sum(axis=-1, keepdims=True)


def _responsibilities(best: Array, log_densities: Array, states: Array, weights: Array) -> tuple[Array, Array]:
    """Places in the flattened weights, and each one's share of its step."""
    cells = states.astype(np.int64)[:, None] * weights.shape[1] + best
    return cells, normalised(weights.ravel()[cells] * np.exp(log_densities - log_densities[:, :1]))
