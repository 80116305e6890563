"""Rounds a network's weights to 4 bits with no training, so that each layer's outputs change least.

The error of each input's weights is made up for by those of the inputs that are not yet rounded, as in Frantar and
others, "GPTQ: accurate post-training quantization for generative pre-trained transformers" (2023).
"""

from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from dashvox.acoustics.packing import nibble_steps
from dashvox.acoustics.transform import NetTransform
from dashvox.aliases import Array
from dashvox.training.net.network import Network, taps_of

_DAMPING = 0.01


@torch.no_grad()
def narrowed(transform: NetTransform, windows: Tensor) -> NetTransform:
    """All layers but the first and the last. `windows` show what their inputs are like."""
    layers, signals = list(transform.layers), Network.of(transform).signals(windows)
    for number, layer in enumerate(layers[1:-1], 1):
        inputs = taps_of(signals[number - 1], layer.gap).flatten(0, 1).double().numpy()
        weights = _round(layer.weights, np.cov(inputs.T))
        bias = layer.bias + (layer.weights - weights) @ inputs.mean(axis=0)
        layers[number] = replace(layer, weights=weights, bias=bias.astype(np.float32), bits=4)
    return replace(transform, layers=tuple(layers))


def _round(weights: Array, covariance: Array) -> Array:
    """Each row's largest weight stays at 7 steps, as that gives the tables the step."""
    steps, largest = nibble_steps(weights), np.abs(weights).argmax(axis=1)
    damped = covariance + (_DAMPING * covariance.diagonal().mean() + 1e-12) * np.eye(len(covariance))
    spread, result = np.linalg.cholesky(np.linalg.inv(damped)).T, weights.astype(np.float64)
    for column, row in enumerate(spread):
        wanted = np.where(largest == column, weights[:, column], result[:, column])
        rounded = np.clip(np.rint(wanted / steps), -7, 7) * steps
        result -= np.outer(result[:, column] - rounded, row / row[column])
    return result.astype(np.float32)
