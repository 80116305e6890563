"""How surprised the model is by the right states. Unlike a likelihood, this compares fairly across transforms."""

from collections.abc import Sequence

import numpy as np

from dashvox.acoustics.codebook import mixture_costs
from dashvox.acoustics.model import PAUSE_STATE, Model
from dashvox.adaptation.takes import Aligned
from dashvox.adaptation.voice import Voice
from dashvox.aliases import Array
from dashvox.training.common.mixtures import normalised

_PAUSE_WEIGHT = 0.3  # pauses are plentiful and easy


class Priors:
    """How likely each state is before anything is heard."""

    def __init__(self, model: Model, counts: Array) -> None:
        self.shares = counts / counts.sum()
        self.weights = self.shares @ model.weights  # of all states together


class Posteriors:
    """Of some features. A *pull* is the derivative of a loss by the log density of each step's best Gaussians."""

    def __init__(self, model: Model, features: Array) -> None:
        self.model, self.features = model, features
        self.best, self.log_densities = model.codebook.best(features, model.tuning.best_gaussians)
        self.densities = np.exp(self.log_densities - self.log_densities[:, :1])

    def surprise(self, states: Array, priors: Priors) -> tuple[float, Array]:
        """The mean of -log P(state | features), and its pull."""
        right, any_state = self._terms(states, slice(None)), self.densities * priors.weights[self.best]
        weights = np.where(states == PAUSE_STATE, _PAUSE_WEIGHT, 1.0)
        weights /= weights.sum()
        surprises = np.log(any_state.sum(axis=1) / right.sum(axis=1) / priors.shares[states])
        return float(weights @ surprises), (normalised(any_state) - normalised(right)) * weights[:, None]

    def costs(self, states: Array) -> Array:
        """(steps, states) in nats."""
        return mixture_costs(self.best, self.log_densities, self.model.weights[states])

    def pulls(self, paths: Array, steps: slice) -> Array:
        """Of the cost of each path of states through these steps."""
        return -normalised(self._terms(paths, steps))

    def gradient(self, pull: Array) -> Array:
        """By the features."""
        codebook = self.model.codebook
        towards, precisions = codebook.means[self.best] - self.features[:, None], codebook.precisions[self.best]
        slopes = np.einsum("tkij,tkj->tki", precisions, towards) if codebook.is_full else precisions * towards
        return codebook.sharpness * np.einsum("tk,tki->ti", pull.astype(np.float32), slopes)

    def _terms(self, states: Array, steps: slice) -> Array:
        return self.densities[steps] * self.model.weights[states[..., None], self.best[steps]]


def mean_surprise(model: Model, voice: Voice, takes: Sequence[Aligned]) -> float:
    """Nats per step."""
    states = np.concatenate([aligned.states for aligned in takes])
    features = np.vstack([voice.features(model, aligned.take.log_mel) for aligned in takes])
    return Posteriors(model, features).surprise(states, Priors(model, model.state_counts + 1))[0]
