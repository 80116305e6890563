"""Normalised frames to features, by the LDA projection or by the network."""

import numpy as np

from dashvox.acoustics.transform import FEATURES, Timing, delayed, stack_frames
from dashvox.aliases import Array
from dashvox.reference.arithmetic import mul_q31, products, saturate, shift_round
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
    weights, rows = tables.net_weights, slice(0, 0)
    for layer, outputs in enumerate(tables.layer_outputs.tolist()):
        gap, bypass = int(tables.layer_gaps[layer]), int(tables.layer_bypasses[layer])
        taps = np.hstack([delayed(signal, gap), signal]) if gap else signal
        matrix, weights = np.split(weights, [outputs * taps.shape[1]])
        rows = slice(rows.stop, rows.stop + outputs)
        sums = products(taps, matrix.reshape(outputs, -1)) + tables.net_biases[rows]
        output = mul_q31(sums * 64, tables.net_gains_q25[rows])
        if bypass >= 0:
            output += delayed(below, bypass)
        if tables.layer_rectified[layer]:
            output = np.maximum(output, 0)
        below, signal = signal, np.clip(output, -127, 127)
    return saturate(output)
