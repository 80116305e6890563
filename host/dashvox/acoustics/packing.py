"""How compactly the tables store a model, and the sparse or 4-bit weights that follow from that."""

from dataclasses import dataclass

import numpy as np

from dashvox.aliases import Array

_PAUSE_FACTOR = 4  # the pause stands for all noises, so it keeps so many times the weights of another state
_NIBBLE_STEP = 0.35  # of a row's root mean square: the step with the least error for 15 levels and normal weights


@dataclass(frozen=True)
class Packing:
    kept_weights: int = 0  # of each state; its others share one floor. 0 keeps all
    gaussian_bits: int = 16  # or 8; full covariances always have 16


def kept_among(weights: Array, count: int) -> Array:
    """A mask of each state's largest weights. `weights` is (states, codebook size), the pause first."""
    ranks = np.argsort(np.argsort(-weights, axis=1, kind="stable"), axis=1)
    return ranks < np.where(np.arange(len(weights)), count, _PAUSE_FACTOR * count)[:, None]


def floors_of(weights: Array, kept: Array) -> Array:
    """Each state's mean weight among those that it does not keep."""
    return (weights * ~kept).sum(axis=1) / np.maximum((~kept).sum(axis=1), 1)


def sparse(weights: Array, count: int) -> Array:
    kept = kept_among(weights, count)
    return np.where(kept, weights, floors_of(weights, kept)[:, None]).astype(np.float32)


def nibble_steps(weights: Array) -> Array:
    """The quantisation step of each row of a layer. The row's largest weight rounds to 7 steps."""
    steps = np.minimum(_NIBBLE_STEP * np.sqrt((weights * weights).mean(axis=1)), np.abs(weights).max(axis=1) / 7)
    return np.maximum(steps, 1e-12)


def to_nibbles(weights: Array) -> Array:
    """Each row of a layer as multiples of one step, from -7 to 7 of it."""
    steps = nibble_steps(weights)[:, None]
    return np.clip(np.rint(weights / steps), -7, 7) * steps
