"""The feature transform of several utterances at once, and the way back through it."""

from collections.abc import Callable, Sequence

import numpy as np
import scipy.sparse

from dashvox.acoustics.frontend import BANDS
from dashvox.acoustics.transform import LdaTransform, NetTransform, Transform, stack_frames
from dashvox.aliases import Array

Backward = Callable[[Array], Array]


def differentiate(transform: Transform, frames: Array, lengths: Sequence[int]) -> tuple[Array, Backward]:
    """The features, and the function from a gradient by them to the gradient by `frames`.

    The utterances lie end to end, with these `lengths`. Each is heard as by a fresh decoder.
    """
    gap = transform.memory if isinstance(transform, NetTransform) else 0
    sources, kept = [], []  # for each window: its frames, or -1 between utterances; and whether it gives features
    for places in np.split(np.arange(len(frames))[:, None], np.cumsum(lengths)[:-1]):
        own = stack_frames(places, transform.timing)
        sources += [np.full((gap, own.shape[1]), -1), own]
        kept.append(np.arange(gap + len(own)) >= gap + transform.timing.delay)
    source, outputs = np.vstack(sources), np.concatenate(kept)
    cells = np.flatnonzero(source >= 0)
    gather = scipy.sparse.csr_array(
        (np.ones(len(cells), np.float32), (cells, source.flat[cells])), shape=(source.size, len(frames))
    )
    windows = (gather @ frames).reshape(len(source), -1)
    if isinstance(transform, LdaTransform):
        features, by_windows = _project(transform, windows)
    else:
        features, by_windows = _run_network(transform, windows, np.flatnonzero(source[:, 0] < 0), outputs)
    return features, lambda gradient: gather.T @ by_windows(gradient).reshape(-1, BANDS)


def _project(lda: LdaTransform, windows: Array) -> tuple[Array, Backward]:
    projection = lda.projection().astype(np.float32)
    return windows @ projection.T + lda.offset.astype(np.float32), lambda gradient: gradient @ projection


def _run_network(net: NetTransform, windows: Array, blank: Array, outputs: Array) -> tuple[Array, Backward]:
    signals = net.signals(windows, blank)

    def backward(by_features: Array) -> Array:
        gradients = [np.zeros_like(signal) for signal in signals]
        gradients[-1][outputs] = by_features
        for number, layer in reversed(list(enumerate(net.layers, 1))):
            output = signals[number]
            inner = gradients[number] * ((output > (0 if layer.rectified else -layer.limit)) & (output < layer.limit))
            inner[blank] = 0
            by_taps, width = inner @ layer.weights, signals[number - 1].shape[1]
            gradients[number - 1] += by_taps[:, -width:]
            if layer.gap:
                gradients[number - 1][: -layer.gap] += by_taps[layer.gap :, :width]
            if layer.bypass >= 0:
                gradients[number - 2][: len(inner) - layer.bypass] += inner[layer.bypass :]
        return gradients[0] * (np.abs(signals[0]) < net.input_limit)

    return signals[-1][outputs], backward
