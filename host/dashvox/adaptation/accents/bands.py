"""Frequency band weights: Raab and others, "Adaptation of frequency band influence for non-native speech recognition".

A weight above 1 widens the Gaussians in its band, so that the band counts for less.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashvox.acoustics.frontend import BANDS
from dashvox.acoustics.model import Model
from dashvox.acoustics.transform import CEPSTRA, FEATURES, STACKED_FRAMES, LdaTransform
from dashvox.adaptation.posteriors import mean_surprise
from dashvox.adaptation.takes import Aligned
from dashvox.adaptation.voice import Voice
from dashvox.aliases import Array

LOWEST_WEIGHT, HIGHEST_WEIGHT = 0.5, 2.5
_KNOTS, _MOST_TAKES = 8, 60
_FACTORS = 1.3, 1.1  # one round of the search each


def weigh_bands(model: Model, weights: Array, equation: int = 1) -> Model:
    """Equation 1 starts from the codebook's covariances. Equation 2 starts from before the LDA dropped dimensions;
    there every Gaussian is given the pooled covariance, which the LDA made the identity.
    """
    transform, codebook = model.transform, model.codebook
    if not isinstance(transform, LdaTransform):
        first, *others = transform.layers
        scaled = (first.weights / np.tile(weights, transform.timing.window)).astype(np.float32)
        return replace(model, transform=replace(transform, layers=(replace(first, weights=scaled), *others)))
    # The square matrices are inverted, and only then cut (section 2.3).
    per_frame = (transform.dct[:CEPSTRA] * weights) @ np.linalg.inv(transform.dct)[:, :CEPSTRA]
    square = transform.lda.astype(np.float64)
    there_and_back = square[:FEATURES] @ np.kron(np.eye(STACKED_FRAMES), per_frame) @ np.linalg.inv(square)
    kept, dropped = there_and_back[:, :FEATURES], there_and_back[:, FEATURES:]
    covariances = codebook.covariances if codebook.is_full else codebook.covariances[:, :, None] * np.eye(FEATURES)
    covariances = kept @ covariances @ kept.T + (equation == 2) * dropped @ dropped.T
    return replace(model, codebook=replace(codebook, covariances=covariances))


def search_weights(model: Model, takes: Sequence[Aligned], equation: int = 1) -> Array:
    """All bands jointly: a smooth curve whose knots move, one at a time, while the surprise falls."""

    def curve(knots: Array) -> Array:
        return np.interp(np.arange(BANDS), np.linspace(0, BANDS - 1, _KNOTS), knots)

    def surprise(knots: Array) -> float:
        return mean_surprise(weigh_bands(model, curve(knots), equation), Voice(model.mean_prior), takes)

    takes, best = takes[:: len(takes) // _MOST_TAKES + 1], np.ones(_KNOTS)
    least = surprise(best)
    for factor in _FACTORS:
        for knot in range(_KNOTS):
            for step in (factor, 1 / factor):
                tried = np.clip(best * step ** (np.arange(_KNOTS) == knot), LOWEST_WEIGHT, HIGHEST_WEIGHT)
                if (found := surprise(tried)) < least:
                    best, least = tried, found
                    break
    return curve(best)
