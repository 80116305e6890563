"""Normalised frames to features, by the LDA projection or by the TDNN."""

from collections.abc import Iterator

import numpy as np

from dashvox.acoustics.frontend import BANDS
from dashvox.acoustics.transform import FEATURES, Timing, delayed, stack_frames
from dashvox.aliases import Array
from dashvox.reference.base.arithmetic import mul_q31, products, saturate, shift_round
from dashvox_codegen.schema import Tables


def transform(tables: Tables, frames_q8: Array) -> Array:
    """(steps, FEATURES) in Q8, for a stretch of frames that starts afresh."""
    windows = stack_frames(frames_q8, Timing(tables.window_frames, tables.stride, tables.delay))
    if len(tables.layer_outputs):
        return _network(tables, windows)[tables.delay :]
    sums = products(windows, tables.lda_weights.reshape(FEATURES, -1))
    return saturate(shift_round(sums, tables.transform_shift) + tables.lda_offsets_q8)[tables.delay :]


def _network(tables: Tables, windows_q8: Array) -> Array:
    below, signal = windows_q8, np.clip(shift_round(windows_q8, tables.transform_shift), -127, 127)
    rows = slice(0, 0)
    for layer, matrix in enumerate(_matrices(tables)):
        gap, bypass = int(tables.layer_gaps[layer]), int(tables.layer_bypasses[layer])
        taps = np.hstack([delayed(signal, gap), signal]) if gap else signal
        rows = slice(rows.stop, rows.stop + len(matrix))
        sums = products(taps, matrix) + tables.net_biases[rows]
        output = mul_q31(sums * 64, tables.net_gains_q25[rows])
        if bypass >= 0:
            output += delayed(below, bypass)
        if tables.layer_rectified[layer]:
            output = np.maximum(output, 0)
        below, signal = signal, np.clip(output, -127, 127)
    return saturate(output)


def _matrices(tables: Tables) -> Iterator[Array]:
    """Each layer's (outputs, inputs)."""
    weights, nibbles, width = tables.net_weights, tables.net_nibbles, tables.window_frames * BANDS
    for layer, outputs in enumerate(tables.layer_outputs.tolist()):
        size, width = outputs * width * (2 if tables.layer_gaps[layer] else 1), outputs
        if len(tables.layer_bits) and tables.layer_bits[layer] == 4:
            pairs, nibbles = np.split(nibbles, [size // 2])
            blocks = pairs.reshape(outputs // 4, -1, 4, 16).swapaxes(1, 2).astype(np.int16)
            yield np.concatenate([blocks % 16, blocks // 16], axis=3).reshape(outputs, -1) - 8
        else:
            matrix, weights = np.split(weights, [size])
            yield matrix.reshape(outputs, -1)
