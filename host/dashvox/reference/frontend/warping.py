"""Unsupervised VTLN and bias removal, estimated from one utterance for the second pass."""

import numpy as np

from dashvox.acoustics.frontend import BANDS
from dashvox.acoustics.profile import Warp
from dashvox.aliases import Array
from dashvox.reference.base.arithmetic import products, saturate, shift_round
from dashvox_codegen.schema import PAUSE_COLUMN, Tables
from dashvox_codegen.thresholds import BIAS_PRIOR_FRAMES


def apply_warp(warp: Warp, frames_q8: Array) -> Array:
    return saturate(_read_at(frames_q8, warp.places_q8) - warp.bias_q8)


def estimate_warp(tables: Tables, frames_q8: Array, columns: Array) -> Warp:
    """The warp and bias that bring the frames closest to the means of their aligned states. The first wins a tie."""
    steps = np.flatnonzero(columns > PAUSE_COLUMN)
    middles = frames_q8[np.minimum(steps * tables.stride + tables.stride // 2, len(frames_q8) - 1)]
    dct, frames = tables.dct_q14.reshape(-1, BANDS), len(steps) * tables.stride
    means = tables.state_means_q6.reshape(-1, len(dct))[columns[steps]]
    precisions = tables.state_precisions_q12.reshape(-1, len(dct))[columns[steps]].astype(np.int64)
    divisors = np.maximum(precisions.sum(axis=0) * (frames + BIAS_PRIOR_FRAMES), 1)
    fits = []
    for places in tables.warp_places_q8.reshape(-1, BANDS).astype(np.int64):
        errors = saturate(shift_round(products(_read_at(middles, places), dct), 16) - means)
        sums = (errors * precisions).sum(axis=0)
        bias_q6 = (2 * sums * frames + divisors) // (2 * divisors)
        warp = Warp(places, saturate(shift_round(bias_q6 @ dct, 12)))
        fits.append(((errors**2 * precisions).sum() - bias_q6 @ sums, warp))
    return min(fits, key=lambda fit: fit[0])[1]


def _read_at(frames_q8: Array, places_q8: Array) -> Array:
    frames = np.rint(frames_q8).astype(np.int64)  # the float engine's are not whole
    below, share = np.divmod(places_q8, 256)
    return frames[:, below] + shift_round((frames[:, np.minimum(below + 1, BANDS - 1)] - frames[:, below]) * share, 8)
