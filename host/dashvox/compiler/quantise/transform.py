"""Tables of the feature transform."""

import math
from typing import Any

import numpy as np

from dashvox.acoustics.transform import LdaTransform, NetTransform, Transform
from dashvox.aliases import Array
from dashvox_codegen.schema import VALUE_LIMIT


def transform_tables(transform: Transform) -> dict[str, Any]:
    window, stride, delay = transform.timing
    weights = _lda_tables(transform) if isinstance(transform, LdaTransform) else _net_tables(transform)
    return {"window_frames": window, "stride": stride, "delay": delay, **weights}


def _lda_tables(lda: LdaTransform) -> dict[str, Any]:
    """Weights are as fine as they can be while no input overflows a 32-bit sum."""
    projection = lda.projection()
    room = min(32767 / np.abs(projection).max(), 0.98 * 2**31 / VALUE_LIMIT / np.abs(projection).sum(axis=1).max())
    shift = min(math.floor(math.log2(room)), 24)
    return {
        "transform_shift": shift,
        "lda_weights": np.rint(projection * 2**shift),
        "lda_offsets_q8": np.rint(lda.offset * 256),
    }


def _net_tables(net: NetTransform) -> dict[str, Any]:
    """Each row of weights has its own scale, and each layer's limit becomes 127. The last layer gives Q8."""
    shift = round(math.log2(net.input_limit * 256 / 128))
    unit = 2**shift / 256
    weights, nibbles, biases, gains = [np.zeros(0)], [np.zeros(0)], [], []
    for layer in net.layers:
        steps = np.abs(layer.weights).max(axis=1).astype(np.float64) / (2 ** (layer.bits - 1) - 1)
        scales = np.maximum(np.maximum(steps, np.abs(layer.bias) / unit / 2**23), 1e-12)
        output_unit = 1 / 256 if layer is net.layers[-1] else layer.limit / 127
        whole = np.rint(layer.weights / scales[:, None])
        if layer.bits == 4:
            nibbles.append(_paired(whole))
        else:
            weights.append(whole.ravel())
        biases.append(np.rint(layer.bias / (scales * unit)))
        gains.append(np.rint(scales * unit / output_unit * 2**25))
        unit = output_unit
    return {
        "transform_shift": shift,
        "layer_outputs": [len(layer.bias) for layer in net.layers],
        "layer_gaps": [layer.gap for layer in net.layers],
        "layer_rectified": [int(layer.rectified) for layer in net.layers],
        "layer_bypasses": [layer.bypass for layer in net.layers],
        "net_weights": np.concatenate(weights),
        "net_biases": np.concatenate(biases),
        "net_gains_q25": np.concatenate(gains),
        "layer_bits": [layer.bits for layer in net.layers if len(nibbles) > 1],
        "net_nibbles": np.concatenate(nibbles),
    }


def _paired(weights: Array) -> Array:
    """In the order in which the kernels read them: four rows at a time, by 32 inputs."""
    blocks = (weights + 8).reshape(len(weights) // 4, 4, -1, 2, 16).transpose(0, 2, 1, 3, 4)
    return (blocks[..., 0, :] + 16 * blocks[..., 1, :]).ravel()
