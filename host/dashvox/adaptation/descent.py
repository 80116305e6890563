"""Refines a profile's affine map by gradient descent through the feature transform and the codebook."""

from collections.abc import Callable, Sequence

import numpy as np

from dashvox import frontend
from dashvox.adaptation.posteriors import Posteriors, step_weights
from dashvox.adaptation.takes import Aligned
from dashvox.adaptation.voice import Voice
from dashvox.arrays import Array
from dashvox.model import Model
from dashvox.transforms import LdaTransform, NetTransform, Transform, stack_frames

ITERATIONS = 40
RATE = 0.012
DECAY = 0.02  # towards the map it started from
_BATCH_STEPS = 700
_PIECE_STEPS = 200
_OFFSET_SCALE = 4.0  # about the size of a frame's values, so that offsets learn as fast as the matrix


def adapt_by_descent(model: Model, voice: Voice, takes: Sequence[Aligned]) -> Voice:
    """Adam, on the surprise at the right states. The map is learnt between cepstra, which are nearly independent."""
    posteriors, dct, stride = Posteriors(model), frontend.dct_matrix().astype(np.float32), takes[0].stride
    pieces = []
    for aligned in takes:
        frames = voice.frames(aligned.take.log_mel)
        frames = np.pad(frames, ((0, -len(frames) % stride), (0, 0)), mode="edge")
        for first in range(0, len(aligned.states), _PIECE_STEPS):
            last = first + _PIECE_STEPS
            pieces.append((frames[first * stride : last * stride], aligned.states[first:last]))
    change, moment, power = np.zeros((3, frontend.BANDS, frontend.BANDS + 1), np.float32)
    rng = np.random.default_rng(0)
    for iteration in range(1, ITERATIONS + 1):
        order = rng.permutation(len(pieces))
        chosen = order[: 1 + np.searchsorted(np.cumsum([len(pieces[i][1]) for i in order]), _BATCH_STEPS)]
        frames, states = map(np.concatenate, zip(*(pieces[i] for i in chosen), strict=True))
        inputs = np.pad(frames @ dct.T, ((0, 0), (0, 1)), constant_values=_OFFSET_SCALE)
        features, backward = differentiate(model.transform, frames + inputs @ change.T @ dct)
        by_features = posteriors.surprise(features, states)[1] * step_weights(states)[:, None]
        gradient = dct @ backward(by_features.astype(np.float32)).T @ inputs / len(states)
        moment += 0.2 * (gradient - moment)
        power += 0.05 * (gradient**2 - power)
        pace = RATE * min(1, 2 - 2 * iteration / (ITERATIONS + 1))
        change -= DECAY * change + pace * moment / (1 - 0.8**iteration) / np.sqrt(power / (1 - 0.95**iteration) + 1e-12)
    return voice.then(np.eye(frontend.BANDS) + dct.T @ change[:, :-1] @ dct, _OFFSET_SCALE * change[:, -1] @ dct)


def differentiate(transform: Transform, frames: Array) -> tuple[Array, Callable[[Array], Array]]:
    """The features, and the function from a gradient by them to the gradient by `frames`."""
    sources = stack_frames(np.arange(len(frames))[:, None], transform.timing).ravel()
    if isinstance(transform, LdaTransform):
        features, signals = transform.apply(frames), []
    else:
        signals = transform.signals(frames)
        features = signals[-1][transform.timing.delay :]

    def backward(gradient: Array) -> Array:
        if isinstance(transform, LdaTransform):
            by_windows = gradient @ transform.projection().astype(np.float32)
        else:
            by_windows = _through_network(transform, signals, gradient)
        by_frames = np.zeros_like(frames)
        np.add.at(by_frames, sources, by_windows.reshape(-1, frontend.BANDS))
        return by_frames

    return features, backward


def _through_network(net: NetTransform, signals: Sequence[Array], by_features: Array) -> Array:
    gradients = [np.zeros_like(signal) for signal in signals]
    gradients[-1][net.timing.delay :] = by_features
    steps = len(signals[0])
    for number, layer in reversed(list(enumerate(net.layers, 1))):
        output = signals[number]
        inner = gradients[number] * ((output > (0 if layer.rectified else -layer.limit)) & (output < layer.limit))
        by_taps, width = inner @ layer.weights, signals[number - 1].shape[1]
        gradients[number - 1] += by_taps[:, -width:]
        if layer.gap:
            gradients[number - 1][: steps - layer.gap] += by_taps[layer.gap :, :width]
        if layer.bypass >= 0:
            gradients[number - 2][: steps - layer.bypass] += inner[layer.bypass :]
    return gradients[0] * (np.abs(signals[0]) < net.input_limit)
