"""Fewer Gaussians, by merging the nearest; or more, by splitting the busiest."""

from dataclasses import replace

import numpy as np

from dashvox.acoustics.codebook import Codebook, concatenate, merged
from dashvox.acoustics.model import Model
from dashvox.aliases import Array


def mahalanobis(points: Array, codebook: Codebook) -> Array:
    """(points, Gaussians): squared distances, each under that Gaussian's covariance."""
    log_densities = codebook.log_densities(points).astype(np.float64)
    return np.maximum(-2 * log_densities / codebook.sharpness - codebook.log_determinants, 0)


def merge_nearest(pool: Codebook, weights: Array, size: int, by_use: bool = False) -> tuple[Codebook, Array]:
    """Replaces the nearest two Gaussians by the one that their data together would give, until `size` are left.

    `weights` are merged along, as means weighted by the counts. With `by_use` they are each state's weight for the
    Gaussian, and a distance shrinks with their squared Hellinger distance, so Gaussians of the same states merge first.
    """
    means, covariances, weights = (np.array(part, np.float64) for part in (pool.means, pool.covariances, weights))
    counts, alive = pool.counts + 1e-9, np.ones(len(pool), bool)
    precisions = pool.precisions.astype(np.float64)
    gaps = mahalanobis(means, pool)
    gaps += gaps.T.copy()
    uses = np.sqrt(weights / weights.sum(axis=1, keepdims=True)) if by_use else np.zeros((len(pool), 0))
    whole = 1.001 if by_use else 1.0  # Gaussians of the very same use keep the order of their distances
    gaps *= whole - uses @ uses.T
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
        if by_use:
            uses[a] = np.sqrt(weights[a] / weights[a].sum())

        steps, both = means - means[a], precisions + precisions[a]
        scaled = np.einsum("kij,kj->ki", both, steps) if pool.is_full else both * steps
        gaps[a] = gaps[:, a] = np.where(alive, (scaled * steps).sum(axis=1) * (whole - uses @ uses[a]), np.inf)
        gaps[a, a] = gaps[b] = gaps[:, b] = np.inf
        stale = np.append(np.flatnonzero(alive & np.isin(neighbours, (a, b))), a)
        neighbours[stale] = gaps[stale].argmin(axis=1)
    return Codebook(means[alive], covariances[alive], counts[alive], pool.sharpness), weights[alive]


def merge_gaussians(model: Model, size: int, among: Array | None = None) -> Model:
    """The model with `size` Gaussians. Those that are not `among` the given ones stay as they are."""
    codebook = replace(model.codebook, counts=model.codebook.counts + 1)
    among = np.arange(len(codebook)) if among is None else among
    kept = np.setdiff1d(np.arange(len(codebook)), among)
    # Weights are merged as means by the counts, so they go in divided by those and come out multiplied.
    shares = (model.weights / codebook.counts).T[among]
    fewer, shares = merge_nearest(codebook.pick(among), shares, size - len(kept), by_use=True)
    weights = np.hstack([model.weights[:, kept], shares.T * fewer.counts], dtype=np.float32)
    return replace(model, codebook=concatenate([codebook.pick(kept), fewer]), weights=weights)


def split_gaussians(model: Model, size: int) -> Model:
    """Up to twice as many, for training to move apart. Additional languages, if there are any, get the new ones."""
    first_states, codebook = next(iter(model.languages.values())).state_count, model.codebook
    needy = slice(first_states if len(model.languages) > 1 else 1, None)
    chosen = np.argsort(-(model.state_counts[needy] @ model.weights[needy]), kind="stable")[: size - len(codebook)]
    shares = np.full((len(model.weights), 1), 0.5, np.float32)
    if len(model.languages) > 1:
        shares[1:first_states], shares[first_states:] = 0.05, 0.8
    twins = codebook.pick(chosen)
    spread = 0.1 * np.sqrt(twins.covariances) * np.random.default_rng(0).standard_normal(twins.means.shape, np.float32)
    weights = np.hstack([model.weights, shares * model.weights[:, chosen]])
    weights[:, chosen] *= 1 - shares
    return replace(model, codebook=concatenate([codebook, replace(twins, means=twins.means + spread)]), weights=weights)
