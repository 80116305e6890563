"""Counts, sums and squares by class: all that Gaussians are estimated from."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dashvox import _loops
from dashvox.acoustics.codebook import Codebook
from dashvox.aliases import Array

VARIANCE_FLOOR = 0.05  # as a share of the pooled within-class variance


@dataclass
class Moments:
    counts: Array
    sums: Array
    squares: Array  # diagonals, or whole matrices

    @classmethod
    def zeros(cls, classes: int, dimensions: int, full: bool = False) -> Self:
        square_shape = (classes, dimensions, dimensions) if full else (classes, dimensions)
        return cls(np.zeros(classes), np.zeros((classes, dimensions)), np.zeros(square_shape))

    def add(self, features: Array, classes: Array, shares: Array | None = None) -> Self:
        """`classes` holds one class a frame, or several with their `shares`."""
        if classes.ndim == 1:
            classes = classes[:, None]
        _loops.add_moments(
            np.ascontiguousarray(features, np.float32),
            np.ascontiguousarray(classes, np.int32),
            np.ones(classes.shape, np.float32) if shares is None else np.ascontiguousarray(shares, np.float32),
            self.counts,
            self.sums,
            self.squares.reshape(len(self.counts), -1),
        )
        return self

    def __iadd__(self, other: Self) -> Self:
        self.counts += other.counts
        self.sums += other.sums
        self.squares += other.squares
        return self

    def means(self) -> Array:
        """A class with no data gets the mean of all."""
        overall = self.sums.sum(axis=0) / self.counts.sum()
        return (self.sums + 1e-6 * overall) / (self.counts[:, None] + 1e-6)

    def scatters(self) -> Array:
        """Each class's covariance times its count."""
        formula = "ki,kj->kij" if self.squares.ndim == 3 else "ki,ki->ki"
        return self.squares - np.einsum(formula, self.sums, self.means())

    def gaussians(self, sharpness: float = 1.0) -> Codebook:
        """Covariances are drawn towards the pooled one, the more the less data they have."""
        scatters = self.scatters()
        pooled = scatters.sum(axis=0) / self.counts.sum()
        full = scatters.ndim == 3
        pooled = pooled + 1e-6 * (np.eye(len(pooled)) if full else 1)
        pull = 100 if full else 10
        covariances = ((scatters + pull * pooled).T / (self.counts + pull)).T
        floor = VARIANCE_FLOOR * pooled
        covariances = covariances + floor if full else np.maximum(covariances, floor)
        return Codebook(self.means(), covariances, self.counts, sharpness)
