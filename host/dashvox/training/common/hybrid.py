"""A network with a softmax output layer for each language: a hybrid HMM, as a model is before it has a codebook."""

import zlib
from dataclasses import dataclass

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.codebook import mixture_costs
from dashvox.acoustics.model import Model, PhoneSet, Tuning
from dashvox.acoustics.transform import NetTransform
from dashvox.aliases import Array


@dataclass(frozen=True)
class HybridModel:
    """It can align speech and be measured on the host. The decoder cannot run it."""

    mean_prior: Array
    transform: NetTransform
    languages: dict[str, PhoneSet]  # each numbers its own states, from the silence state 0 on
    output_layers: dict[str, tuple[Array, Array]]  # weights and biases, which give the states' log likelihoods
    tuning: Tuning
    foreground_span: float = frontend.FOREGROUND_SPAN

    def search_tuning(self) -> Tuning:
        return self.tuning

    def normalised(self, log_mel: Array) -> Array:
        return frontend.subtract_mean(log_mel, self.mean_prior, self.foreground_span)


AcousticModel = Model | HybridModel


def state_costs(model: AcousticModel, language: str, features: Array, states: Array) -> Array:
    """(steps, states) in nats, apart from a constant of each step."""
    if isinstance(model, Model):
        return mixture_costs(*model.codebook.best(features, model.tuning.best_gaussians), model.weights[states])
    weights, biases = model.output_layers[language]
    return -(features @ weights[states].T + biases[states])


def checksum(model: AcousticModel) -> tuple[int, ...]:
    """Tells one model's scores from another's."""
    if isinstance(model, Model):
        return model.identity(), zlib.crc32(model.weights.tobytes())
    return tuple(zlib.crc32(np.ascontiguousarray(weights).tobytes()) for weights, _ in model.output_layers.values())
