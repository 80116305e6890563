"""The `net` transform, a TDNN, as a PyTorch module. Tensors are (steps, batch, channels)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from dashvox.acoustics.frontend import BANDS
from dashvox.acoustics.packing import to_nibbles
from dashvox.acoustics.transform import FEATURES, NetLayer, NetTransform, Timing
from dashvox.aliases import Array
from dashvox.training.net.propagation import Propagation, Wiring, propagate, working_type

TIMING = Timing(window=5, stride=3, delay=5)
INPUT_LIMIT = 16.0
FEATURE_LIMIT = 31.0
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


def residual_shapes(linear: int, rectified: int) -> list[Shape]:
    """Blocks of a rectified and a linear layer. Bypasses that wait add up to the look-ahead of `TIMING`."""
    shapes = [Shape(TIMING.window * BANDS, rectified + 32, 0, True, -1), Shape(rectified + 32, linear, 0, False, -1)]
    for gap, bypass in ((1, 1), (1, 1), (1, 1), (2, 2), (2, 0), (3, 0), (1, 0)):
        shapes += [Shape(linear, rectified, gap, True, -1), Shape(rectified, linear, gap, False, bypass)]
    return [*shapes, Shape(linear, FEATURES, 0, False, -1)]


def taps_of(signal: Tensor, gap: int) -> Tensor:
    """What a layer reads."""
    return torch.cat([functional.pad(signal, (0, 0, 0, 0, gap, -gap)), signal], 2) if gap else signal


class _Rounding(torch.autograd.Function):
    @staticmethod
    def forward(context: object, weights: Tensor) -> Tensor:
        return torch.from_numpy(to_nibbles(weights.detach().numpy()))

    @staticmethod
    def backward(context: object, gradient: Tensor) -> Tensor:
        return gradient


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

    @torch.no_grad()
    def signals(self, windows: Tensor) -> list[Tensor]:
        """Every layer's output, in float32."""
        signals = propagate(
            self._inputs(windows), self._wirings(windows, torch.float32), self._weights(), list(self.biases)
        )
        return [signal.unflatten(0, windows.shape[:2]) for signal in signals[1:]]

    def forward(self, windows: Tensor) -> Tensor:
        inputs = self._inputs(windows).to(working_type())
        features = Propagation.apply(inputs, self._wirings(windows, inputs.dtype), *self._weights(), *self.biases)
        return features.unflatten(0, windows.shape[:2])[self.timing.delay :]

    def _inputs(self, windows: Tensor) -> Tensor:
        return windows.flatten(0, 1).clamp(-self.input_limit, self.input_limit).mul_(_INPUT_GAIN)

    def _wirings(self, windows: Tensor, dtype: torch.dtype) -> list[Wiring]:
        """The backward pass finds the clipped values by comparison, so the limits are made exact in `dtype`."""
        rows = windows.shape[1]
        return [
            Wiring(shape.gap * rows, shape.bypass * rows, 0 if shape.rectified else -limit, limit)
            for shape, limit in zip(self.shapes, self.limits.to(dtype).tolist(), strict=True)
        ]

    def _weights(self) -> list[Tensor]:
        """Those of 4 bits are rounded, and their gradient passes straight through to the unrounded ones."""
        return [
            _Rounding.apply(weights) if shape.bits == 4 else weights
            for shape, weights in zip(self.shapes, self.weights, strict=True)
        ]

    @property
    def is_clipped(self) -> bool:
        return bool(self.limits[0] < _HIDDEN_LIMIT)

    @torch.no_grad()
    def map_features(self, matrix: Array, offset: Array) -> None:
        """Folds an affine map of the features into the last layer."""
        self.weights[-1].copy_(torch.from_numpy(matrix @ self.weights[-1].numpy()))
        self.biases[-1].copy_(torch.from_numpy(matrix @ self.biases[-1].numpy() + offset))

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
        weights = [to_nibbles(own) if shape.bits == 4 else own for own, shape in zip(weights, self.shapes, strict=True)]
        weights[0] *= _INPUT_GAIN
        limits = [*self.limits.tolist()[:-1], FEATURE_LIMIT]
        layers = (
            NetLayer(weights[i], biases[i], shape.gap, shape.rectified, shape.bypass, limits[i], shape.bits)
            for i, shape in enumerate(self.shapes)
        )
        return NetTransform(self.timing, self.input_limit, tuple(layers))
