"""Multilingual weighted codebooks: Raab, Gruhn and Nöth, "Codebook design for speech guided car infotainment systems".

The main language's codebook stays as it is, and gains the Gaussians of the other languages that it covers worst.
"""

import numpy as np

from dashvox.acoustics.codebook import Codebook, concatenate
from dashvox.aliases import Array
from dashvox.training.common.regrouping import mahalanobis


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
