"""The `net` transform and the semi-continuous scorer as PyTorch modules. Tensors are (steps, batch, channels)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from dashvox import _loops
from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.frontend import BANDS
from dashvox.acoustics.packing import kept_among, to_nibbles
from dashvox.acoustics.transform import FEATURES, NetLayer, NetTransform, Timing
from dashvox.aliases import Array

TIMING = Timing(window=5, stride=3, delay=5)
INPUT_LIMIT = 16.0
FEATURE_LIMIT = 31.0
# The decoder mixes more Gaussians than training can afford to, and flatter ones; both help in noise.
TRAINING_BEST, TRAINING_SHARPNESS = 24, 0.5
_INPUT_GAIN = 0.25  # brings log-mel frames to about unit size
_HIDDEN_LIMIT = 1e4  # until `calibrate` has seen the real ranges


class Shape(NamedTuple):
    """Of one layer, in the terms of `NetLayer`. With a gap, it reads its `inputs` twice."""

    inputs: int
    outputs: int
    gap: int
    rectified: bool
    bypass: int
    bits: int = 8

    @classmethod
    def of(cls, layer: NetLayer) -> "Shape":
        outputs, taps = layer.weights.shape
        return cls(taps // (2 if layer.gap else 1), outputs, layer.gap, layer.rectified, layer.bypass, layer.bits)


def residual_shapes(width: int) -> list[Shape]:
    """Blocks of two layers. Bypasses that wait add up to the look-ahead of `TIMING`."""
    shapes = [Shape(TIMING.window * BANDS, width + 64, 0, True, -1), Shape(width + 64, width, 0, False, -1)]
    for gap, bypass in ((1, 1), (1, 1), (1, 1), (2, 2), (2, 0), (3, 0), (1, 0)):
        shapes += [Shape(width, width, gap, True, -1), Shape(width, width, gap, False, bypass)]
    return [*shapes, Shape(width, FEATURES, 0, False, -1)]


def _delayed(signal: Tensor, steps: int) -> Tensor:
    return functional.pad(signal, (0, 0, 0, 0, steps, -steps)) if steps else signal


def taps_of(signal: Tensor, gap: int) -> Tensor:
    """What a layer reads."""
    return torch.cat([_delayed(signal, gap), signal], 2) if gap else signal


class Network(nn.Module):
    """The trainable twin of `NetTransform`."""

    limits: Tensor

    def __init__(self, shapes: Sequence[Shape], timing: Timing, input_limit: float = INPUT_LIMIT) -> None:
        super().__init__()
        self.shapes, self.timing, self.input_limit = shapes, timing, input_limit
        self.weights = nn.ParameterList()
        self.biases = nn.ParameterList()
        for shape in self.shapes:
            inputs = shape.inputs * (2 if shape.gap else 1)
            gain = 0.3 if shape.bypass >= 0 else 1.4 if shape.rectified else 1.0
            self.weights.append(torch.randn(shape.outputs, inputs) * gain / inputs**0.5)
            self.biases.append(torch.zeros(shape.outputs))
        self.register_buffer("limits", torch.full((len(self.shapes),), _HIDDEN_LIMIT))
        # The last layer is followed by a fixed map to the codebook's space.
        self.register_buffer("rotation", torch.eye(FEATURES))
        self.register_buffer("offset", torch.zeros(FEATURES))

    @classmethod
    @torch.no_grad()
    def of(cls, transform: NetTransform) -> "Network":
        """The reverse of `export`."""
        network = cls([Shape.of(layer) for layer in transform.layers], transform.timing, transform.input_limit)
        for number, layer in enumerate(transform.layers):
            network.weights[number].copy_(torch.from_numpy(layer.weights / (1 if number else _INPUT_GAIN)))
            network.biases[number].copy_(torch.from_numpy(layer.bias))
        network.limits[:-1] = torch.tensor([layer.limit for layer in transform.layers[:-1]])
        return network

    def signals(self, windows: Tensor) -> list[Tensor]:
        """Every layer's output."""
        signals = [windows.clamp(-self.input_limit, self.input_limit) * _INPUT_GAIN]
        for shape, weights, bias, limit in zip(
            self.shapes, self.weights, self.biases, self.limits.tolist(), strict=True
        ):
            if shape.bits == 4:  # the gradient passes the rounding by
                weights = weights + (torch.from_numpy(to_nibbles(weights.detach().numpy())) - weights.detach())
            output = functional.linear(taps_of(signals[-1], shape.gap), weights, bias)
            if shape.bypass >= 0:
                output = output + _delayed(signals[-2], shape.bypass)
            if limit < _HIDDEN_LIMIT:
                output = functional.hardtanh(output, 0 if shape.rectified else -limit, limit)
            elif shape.rectified:
                output = output.relu()
            signals.append(output)
        return signals[1:]

    def forward(self, windows: Tensor) -> Tensor:
        with torch.autocast("cpu", torch.bfloat16, enabled=_has_fast_bfloat16()):
            output = self.signals(windows)[-1][self.timing.delay :]
        return functional.linear(output.float(), self.get_buffer("rotation"), self.get_buffer("offset"))

    @torch.no_grad()
    def calibrate(self, windows: Tensor) -> None:
        """From here on, hidden layers are clipped where 8 bits will clip them."""
        for number, signal in enumerate(self.signals(windows)[:-1]):
            self.limits[number] = float(np.quantile(signal.abs().numpy(), 0.9999))
        for stream in self.streams():
            self.limits[stream] = self.limits[stream].max()

    def narrow(self) -> None:
        """From here on, all layers but the first and the last have weights of 4 bits."""
        self.shapes = [self.shapes[0], *(shape._replace(bits=4) for shape in self.shapes[1:-1]), self.shapes[-1]]

    def streams(self) -> list[list[int]]:
        """The layers whose outputs bypasses add together. They share one scale."""
        streams: dict[int, list[int]] = {}  # by their last layer
        for number, shape in enumerate(self.shapes):
            if shape.bypass >= 0:
                streams[number] = [*streams.pop(number - 2, [number - 2]), number]
        return list(streams.values())

    def export(self) -> NetTransform:
        weights = [parameter.detach().numpy().copy() for parameter in self.weights]
        biases = [parameter.detach().numpy().copy() for parameter in self.biases]
        rotation, offset = self.get_buffer("rotation").numpy(), self.get_buffer("offset").numpy()
        weights = [to_nibbles(own) if shape.bits == 4 else own for own, shape in zip(weights, self.shapes, strict=True)]
        weights[0] *= _INPUT_GAIN
        weights[-1], biases[-1] = rotation @ weights[-1], rotation @ biases[-1] + offset
        limits = [*self.limits.tolist()[:-1], FEATURE_LIMIT]
        layers = (
            NetLayer(weights[i], biases[i], shape.gap, shape.rectified, shape.bypass, limits[i], shape.bits)
            for i, shape in enumerate(self.shapes)
        )
        return NetTransform(self.timing, self.input_limit, tuple(layers))


class Softmax(nn.Linear):
    """Scores the states until there is a codebook."""

    def forward(self, features: Tensor, language: int = 0) -> Tensor:
        return super().forward(features).softmax(2) + 1e-20


class Mixtures(nn.Module):
    """The trainable twin of the codebook and the mixture weights, best Gaussians only, as in the decoder."""

    def __init__(self, codebook: Codebook, weights: Array, best_count: int, sizes: Sequence[int]) -> None:
        """`sizes` are each language's number of states, which follow the pause in `weights`."""
        super().__init__()
        self.sharpness, self.best_count = codebook.sharpness, best_count
        self.means = nn.Parameter(torch.tensor(codebook.means, dtype=torch.float32))
        self.log_variances = nn.Parameter(torch.tensor(np.log(codebook.covariances), dtype=torch.float32))
        parts = np.split(np.log(weights), np.cumsum([1, *sizes[:-1]]))
        self.logits = nn.ParameterList(torch.tensor(part.T.copy(), dtype=torch.float32) for part in parts)
        self.dropped: list[Tensor] = []  # masks like the logits

    @torch.no_grad()
    def keep(self, count: int) -> None:
        """From here on, each state has `count` weights of its own, and one floor."""
        kept = kept_among(self._weights(range(len(self.logits))).T.numpy(), count)
        self.dropped = list(torch.from_numpy(~kept.T).float().split([part.shape[1] for part in self.logits], 1))

    def forward(self, features: Tensor, language: int = 0) -> Tensor:
        """The likelihood of the pause and of each of a language's states, less a factor of the step."""
        best, densities = self.best(features)
        weights = self._weights([0, 1 + language])
        mixed = functional.embedding_bag(best, weights, per_sample_weights=densities, mode="sum")
        return mixed.unflatten(0, features.shape[:2])

    def best(self, features: Tensor) -> tuple[Tensor, Tensor]:
        """Each step's best Gaussians, and their densities, which sum to 1. Steps and batch are one axis."""
        flat = features.flatten(0, 1)
        precisions = (-self.log_variances).exp()
        constant = -0.5 * (self.means**2 * precisions + self.log_variances).sum(1)
        polynomial = torch.cat([-0.5 * precisions, self.means * precisions], 1)
        log_densities = functional.linear(torch.cat([flat**2, flat], 1), polynomial, constant)
        best = torch.from_numpy(_loops.largest(log_densities.detach().numpy(), self.best_count)[0]).long()
        return best, (self.sharpness * log_densities.gather(1, best)).softmax(1)

    @torch.no_grad()
    def export(self, counts: Array) -> tuple[Codebook, Array]:
        """`counts` are the states' occupancies."""
        weights = self._weights(range(len(self.logits))).T.numpy()
        variances = self.log_variances.exp().numpy()
        return Codebook(self.means.detach().numpy().copy(), variances, counts @ weights, self.sharpness), weights

    def _weights(self, parts: Sequence[int]) -> Tensor:
        weights = torch.cat([self.logits[part] for part in parts], 1).softmax(0) + 1e-12
        if not self.dropped:
            return weights
        dropped = torch.cat([self.dropped[part] for part in parts], 1)
        return weights.lerp((weights * dropped).sum(0) / dropped.sum(0).clamp(min=1), dropped)


def trainable_mixtures(codebook: Codebook, weights: Array, sizes: Sequence[int], best: int = TRAINING_BEST) -> Mixtures:
    return Mixtures(replace(codebook, sharpness=TRAINING_SHARPNESS), weights, min(best, TRAINING_BEST), sizes)


def _has_fast_bfloat16() -> bool:
    return bool(torch.cpu.get_capabilities().get("avx512_bf16"))
