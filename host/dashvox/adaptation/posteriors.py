"""How surprised the model is by the right states. Unlike a likelihood, this compares fairly across transforms."""

from collections.abc import Sequence

import numpy as np

from dashvox.adaptation.takes import Aligned
from dashvox.adaptation.voice import Voice
from dashvox.arrays import Array
from dashvox.model import PAUSE_STATE, Model
from dashvox.training.mixtures import normalised

_PAUSE_WEIGHT = 0.3  # pauses are plentiful and easy


def step_weights(states: Array) -> Array:
    return np.where(states == PAUSE_STATE, _PAUSE_WEIGHT, 1.0)


class Posteriors:
    def __init__(self, model: Model) -> None:
        self.model, codebook = model, model.codebook
        self.priors = (model.state_counts + 1) / (model.state_counts + 1).sum()
        self.overall = self.priors @ model.weights
        self.precisions = np.linalg.inv(codebook.covariances) if codebook.is_full else 1 / codebook.covariances

    def surprise(self, features: Array, states: Array) -> tuple[Array, Array]:
        """Each step's -log P(state | features), and its gradient by the features."""
        codebook = self.model.codebook
        best, log_densities = codebook.best(features, self.model.tuning.best_gaussians)
        densities = np.exp(log_densities - log_densities[:, :1])
        right, any_state = densities * self.model.weights[states[:, None], best], densities * self.overall[best]
        shares = (normalised(right) - normalised(any_state)).astype(np.float32)
        steps = features[:, None] - codebook.means[best]
        if codebook.is_full:
            gradient = np.einsum("tk,tkij,tkj->ti", shares, self.precisions[best], steps)
        else:
            gradient = np.einsum("tk,tki->ti", shares, self.precisions[best] * steps)
        return np.log(any_state.sum(axis=1) / right.sum(axis=1) / self.priors[states]), codebook.sharpness * gradient


def mean_surprise(model: Model, voice: Voice, takes: Sequence[Aligned]) -> float:
    """Nats per step."""
    features = np.vstack([model.transform.apply(voice.frames(aligned.take.log_mel)) for aligned in takes])
    states = np.concatenate([aligned.states for aligned in takes])
    return float(np.average(Posteriors(model).surprise(features, states)[0], weights=step_weights(states)))
