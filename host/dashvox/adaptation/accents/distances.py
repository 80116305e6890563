"""The five distances of Aalburg and Hoege, "Approaches to foreign-accented speaker-independent speech recognition"."""

from enum import StrEnum

import numpy as np

from dashvox.acoustics.codebook import Codebook, merged
from dashvox.aliases import Array


class Distance(StrEnum):
    LOG_LIKELIHOOD = "log-likelihood"  # equations 1 and 2
    DELTA_LOG_LIKELIHOOD = "delta-log-likelihood"  # 3
    DIVERGENCE = "divergence"  # 4
    EUCLIDEAN = "euclidean"  # 5
    L1 = "l1"  # 6


def gaussian_distances(a: Codebook, b: Codebook, kind: Distance) -> Array:
    """(len(a), len(b)) for diagonal Gaussians. Likelihoods are expected values, so no speech is needed."""
    return np.array([_from_one(*one, b, kind) for one in zip(a.means, a.covariances, a.counts + 1e-9, strict=True)])


def _from_one(mean: Array, variance: Array, count: float, others: Codebook, kind: Distance) -> Array:
    steps, variances, counts = others.means - mean, others.covariances, others.counts
    match kind:
        case Distance.LOG_LIKELIHOOD:
            return ((variance + steps**2) / variances + (variances + steps**2) / variance - 2).sum(axis=1) / 4
        case Distance.DELTA_LOG_LIKELIHOOD:
            joint = np.log(merged((mean, others.means), (variance, variances), (counts / (count + counts))[:, None])[1])
            return (
                count * (joint - np.log(variance)).sum(axis=1) + counts * (joint - np.log(variances)).sum(axis=1)
            ) / 2
        case Distance.DIVERGENCE:
            return (steps**2 / np.sqrt(variance * variances)).mean(axis=1)
        case Distance.EUCLIDEAN:
            return (steps**2).mean(axis=1)
        case Distance.L1:
            return count * counts / (count + counts) * np.abs(steps).sum(axis=1)
