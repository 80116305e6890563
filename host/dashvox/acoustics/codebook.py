"""The Gaussians that all states share, in float."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # loads scipy.sparse when it is first used

from dashvox import _loops
from dashvox.aliases import Array

_BLOCK_FRAMES = 1024


@dataclass(frozen=True)
class Codebook:
    means: Array  # (size, dimensions)
    covariances: Array  # (size, dimensions) if diagonal, else (size, dimensions, dimensions)
    counts: Array  # (size,) frames of training data that each Gaussian took
    sharpness: float = 1.0  # densities are raised to this power before they are mixed

    def __len__(self) -> int:
        return len(self.means)

    @property
    def is_full(self) -> bool:
        return self.covariances.ndim == 3

    @cached_property
    def log_determinants(self) -> Array:
        return np.linalg.slogdet(self.covariances)[1] if self.is_full else np.log(self.covariances).sum(axis=1)

    @cached_property
    def precisions(self) -> Array:
        """The covariances' inverses, in the same form."""
        return np.linalg.inv(self.covariances) if self.is_full else 1 / self.covariances

    def pick(self, which: Array | Sequence[int]) -> "Codebook":
        return Codebook(self.means[which], self.covariances[which], self.counts[which], self.sharpness)

    def log_densities(self, features: Array) -> Array:
        """(frames, size), sharpened, and without the constant that all Gaussians share."""
        if self.is_full:
            rows, columns = np.triu_indices(features.shape[1])
            squares = features[:, rows] * features[:, columns]
        else:
            squares = features**2
        return np.hstack([squares, features, np.ones((len(features), 1))], dtype=np.float32) @ self._polynomial

    def best(self, features: Array, count: int) -> tuple[Array, Array]:
        """Each frame's `count` likeliest Gaussians, best first, and their log densities."""
        count = min(count, len(self))
        blocks = [
            _loops.largest(self.log_densities(features[start : start + _BLOCK_FRAMES]), count)
            for start in range(0, max(len(features), 1), _BLOCK_FRAMES)
        ]
        return np.concatenate([block[0] for block in blocks]), np.concatenate([block[1] for block in blocks])

    @cached_property
    def _polynomial(self) -> Array:
        """A log density is linear in the features and their products."""
        if self.is_full:
            rows, columns = np.triu_indices(self.means.shape[1])
            quadratic = self.precisions[:, rows, columns] * np.where(rows == columns, -0.5, -1.0)
            linear = np.einsum("kij,kj->ki", self.precisions, self.means)
        else:
            quadratic, linear = -0.5 / self.covariances, self.means / self.covariances
        constant = -0.5 * ((linear * self.means).sum(axis=1) + self.log_determinants)
        return np.ascontiguousarray(self.sharpness * np.column_stack([quadratic, linear, constant]).T, np.float32)


def concatenate(codebooks: Sequence[Codebook]) -> Codebook:
    parts = (np.concatenate([getattr(book, name) for book in codebooks]) for name in ("means", "covariances", "counts"))
    means, covariances, counts = parts
    return Codebook(means, covariances, counts, codebooks[0].sharpness)


def merged(means: tuple[Array, Array], covariances: tuple[Array, Array], share: Array) -> tuple[Array, Array]:
    """The Gaussian of two Gaussians' joint data, of which the second has `share`. Diagonal ones broadcast."""
    step = means[1] - means[0]
    spread = np.outer(step, step) if covariances[0].ndim > means[0].ndim else step**2
    return means[0] + share * step, covariances[0] + share * (covariances[1] - covariances[0] + (1 - share) * spread)


def mixture_costs(best: Array, log_densities: Array, weights: Array) -> Array:
    """(frames, states) in nats, relative to each frame's best Gaussian. `weights` is (states, codebook size)."""
    densities = np.exp(log_densities - log_densities[:, :1])
    starts = np.arange(len(best) + 1) * best.shape[1]
    sparse = scipy.sparse.csr_array((densities.ravel(), best.ravel(), starts), shape=(len(best), weights.shape[1]))
    return -np.log(sparse @ np.ascontiguousarray(weights.T, np.float32))
