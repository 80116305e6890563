"""Multilingual weighted codebooks: Raab, Gruhn and Nöth, "Codebook design for speech guided car infotainment systems".

The main language's codebook stays as it is, and gains the Gaussians of the other languages that it covers worst.
"""

import numpy as np

from dashvox.acoustics.codebook import Codebook, concatenate, merged
from dashvox.aliases import Array


def mahalanobis(points: Array, codebook: Codebook) -> Array:
    """(points, Gaussians): squared distances, each under that Gaussian's covariance."""
    log_densities = codebook.log_densities(points).astype(np.float64)
    return np.maximum(-2 * log_densities / codebook.sharpness - codebook.log_determinants, 0)


def merge_nearest(pool: Codebook, weights: Array, size: int) -> tuple[Codebook, Array]:
    """Replaces the nearest two Gaussians by the one that their data together would give, until `size` are left.

    `weights` are merged along, as means weighted by the counts.
    """
    means, covariances, weights = (np.array(part, np.float64) for part in (pool.means, pool.covariances, weights))
    counts, alive = pool.counts + 1e-9, np.ones(len(pool), bool)
    precisions = pool.precisions.astype(np.float64)
    gaps = mahalanobis(means, pool)
    gaps += gaps.T.copy()
    np.fill_diagonal(gaps, np.inf)
    neighbours = gaps.argmin(axis=1)
    for _ in range(len(pool) - size):
        a = int(np.argmin(gaps[np.arange(len(pool)), neighbours]))
        b = int(neighbours[a])
        share = counts[b] / (counts[a] + counts[b])
        means[a], covariances[a] = merged((means[a], means[b]), (covariances[a], covariances[b]), share)
        precisions[a] = np.linalg.inv(covariances[a]) if pool.is_full else 1 / covariances[a]
        weights[a] += share * (weights[b] - weights[a])
        counts[a] += counts[b]
        alive[b] = False

        steps, both = means - means[a], precisions + precisions[a]
        scaled = np.einsum("kij,kj->ki", both, steps) if pool.is_full else both * steps
        gaps[a] = gaps[:, a] = np.where(alive, (scaled * steps).sum(axis=1), np.inf)
        gaps[a, a] = gaps[b] = gaps[:, b] = np.inf
        stale = np.append(np.flatnonzero(alive & np.isin(neighbours, (a, b))), a)
        neighbours[stale] = gaps[stale].argmin(axis=1)
    return Codebook(means[alive], covariances[alive], counts[alive], pool.sharpness), weights[alive]


def extend(main: Codebook, pool: Codebook, weights: Array, count: int) -> Codebook:
    """Adds, `count` times, the Gaussian of `pool` whose distance from its nearest, times its weight, is largest."""
    nearest, within = mahalanobis(pool.means, main).min(axis=1), mahalanobis(pool.means, pool)
    chosen: list[int] = []
    for _ in range(count):
        priorities = weights * np.sqrt(nearest)
        priorities[chosen] = -1
        chosen.append(int(priorities.argmax()))
        nearest = np.minimum(nearest, within[:, chosen[-1]])
    return concatenate([main, pool.pick(chosen)])
