"""The two feature transforms, in float: normalised log-mel frames to the codebook's features."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dashvox.acoustics.frontend import BANDS
from dashvox.aliases import Array

FEATURES = 32
CEPSTRA = 11
STACKED_FRAMES = 9


class Timing(NamedTuple):
    """How frames become steps. Step i stands for the `stride` frames from frame i * stride on."""

    window: int  # frames that one step reads
    stride: int
    delay: int = 0  # steps by which the transform's output trails its input


def stack_frames(frames: Array, timing: Timing) -> Array:
    """(steps + delay, window * bands): windows centred on their steps, with the first and last frame repeated."""
    if not len(frames):
        return np.zeros((0, timing.window * frames.shape[1]), frames.dtype)
    count = -(-len(frames) // timing.stride) + timing.delay
    before = (timing.window - timing.stride) // 2
    after = (count - 1) * timing.stride + timing.window - before - len(frames)
    padded = np.pad(frames, ((before, after), (0, 0)), mode="edge")
    return sliding_window_view(padded.ravel(), timing.window * frames.shape[1])[:: timing.stride * frames.shape[1]]


def delayed(rows: Array, steps: int) -> Array:
    """`rows` moved later in time, with zeros in front."""
    return np.concatenate([np.zeros((steps, rows.shape[1]), rows.dtype), rows])[: len(rows)]


@dataclass(frozen=True)
class LdaTransform:
    """Cepstra of nine frames, projected. Both matrices are kept square, so that they can be inverted."""

    dct: Array  # (BANDS, BANDS); the first CEPSTRA rows are used
    lda: Array  # square over the stacked cepstra, oldest frame first, MLLT included; the first FEATURES rows are used
    offset: Array  # (FEATURES,), added last

    timing = Timing(STACKED_FRAMES, 1)

    def projection(self) -> Array:
        """(FEATURES, STACKED_FRAMES * BANDS): the DCT and the LDA as one matrix."""
        per_frame = self.lda[:FEATURES].reshape(FEATURES, STACKED_FRAMES, CEPSTRA) @ self.dct[:CEPSTRA]
        return per_frame.reshape(FEATURES, STACKED_FRAMES * BANDS)

    def apply(self, frames: Array) -> Array:
        return (stack_frames(frames, self.timing) @ self.projection().T + self.offset).astype(np.float32)


@dataclass(frozen=True)
class NetLayer:
    """An affine map of the input `gap` steps ago and the input now; of the input now alone if `gap` is 0."""

    weights: Array  # (outputs, inputs), or (outputs, 2 * inputs) with the older input first
    bias: Array
    gap: int
    rectified: bool
    bypass: int  # if not negative, the previous layer's input of this many steps ago is added; it has the same limit
    limit: float  # outputs are clipped to this magnitude, which sets their fixed-point scale
    bits: int = 8  # of a weight in the tables, 8 or 4


@dataclass(frozen=True)
class NetTransform:
    """A causal time-delay neural network (TDNN), whose output trails its input by a fixed number of steps."""

    timing: Timing
    input_limit: float
    layers: tuple[NetLayer, ...]

    def apply(self, frames: Array) -> Array:
        return self.signals(stack_frames(frames, self.timing))[-1][self.timing.delay :].astype(np.float32)

    @property
    def memory(self) -> int:
        """The most steps that a layer looks back."""
        return max(max(layer.gap, layer.bypass) for layer in self.layers)

    def signals(self, windows: Array, blank: Sequence[int] | Array = ()) -> list[Array]:
        """The input, and every layer's output. After `memory` steps that are `blank`, the network starts afresh."""
        signals = [np.clip(windows, -self.input_limit, self.input_limit)]
        for layer in self.layers:
            taps = np.hstack([delayed(signals[-1], layer.gap), signals[-1]]) if layer.gap else signals[-1]
            output = taps @ layer.weights.T + layer.bias
            if layer.bypass >= 0:
                output += delayed(signals[-2], layer.bypass)
            output[blank, :] = 0
            signals.append(np.clip(output, 0 if layer.rectified else -layer.limit, layer.limit))
        return signals


Transform = LdaTransform | NetTransform
