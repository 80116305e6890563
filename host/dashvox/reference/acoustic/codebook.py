"""Each Gaussian's cost for a feature vector, and the best few."""

import numpy as np

from dashvox.acoustics.transform import FEATURES
from dashvox.aliases import Array
from dashvox.reference.base.arithmetic import products, saturate, shift_round
from dashvox_codegen.schema import MOST_GAUSSIANS, Tables

HIGHEST_COST_Q3 = (1 << 19) - 1
# The entries of a full Gaussian's factor that are stored: each row up to its diagonal, padded to a multiple of 8.
STORED_TRIANGLE = np.arange(FEATURES) < (np.arange(FEATURES)[:, None] // 8 + 1) * 8
_BLOCK_STEPS = 4  # small enough for the processor's cache


def gaussian_costs(tables: Tables, features_q8: Array) -> Array:
    """(steps, gaussians) in Q3."""
    squares = (_byte_squares if len(tables.byte_means) else _squares)(tables, features_q8)
    return np.minimum(shift_round(squares, tables.gaussian_shift) + tables.gaussian_costs_q3, HIGHEST_COST_Q3)


def _byte_squares(tables: Tables, features_q8: Array) -> Array:
    means, scales = (
        array.reshape(-1, FEATURES).astype(np.int32) for array in (tables.byte_means, tables.byte_scales_q6)
    )
    features = np.clip(shift_round(features_q8, tables.byte_shift) + 128, 0, 255).astype(np.int32)
    squares = np.zeros((len(features), len(means)), np.int64)
    for start in range(0, len(features), _BLOCK_STEPS):
        block = slice(start, start + _BLOCK_STEPS)
        distances = np.minimum(shift_round(np.abs(features[block, None] - means) * scales, 6), 255)
        squares[block] = np.einsum("tgi,tgi->tg", distances, distances)
    return squares


def _squares(tables: Tables, features_q8: Array) -> Array:
    means = tables.gaussian_means_q8.reshape(-1, FEATURES).astype(np.int32)
    squares = np.zeros((len(features_q8), len(means)), np.int64)
    if len(tables.gaussian_factors_q15):
        factor = np.zeros((FEATURES, FEATURES))
        for number, stored in enumerate(tables.gaussian_factors_q15.reshape(len(means), -1)):
            factor[STORED_TRIANGLE] = stored
            distances = saturate(shift_round(products(features_q8 - means[number], factor), 15))
            squares[:, number] = np.einsum("ti,ti->t", distances, distances)
    else:
        scales = tables.gaussian_scales_q15.reshape(means.shape).astype(np.int32)
        for start in range(0, len(features_q8), _BLOCK_STEPS):
            block = slice(start, start + _BLOCK_STEPS)
            distances = shift_round((features_q8[block, None].astype(np.int32) - means) * scales, 15)
            squares[block] = np.einsum("tgi,tgi->tg", distances, distances)  # below 2**31, by the tables' ranges
    return squares


def best_gaussians(tables: Tables, costs_q3: Array) -> Array:
    """(steps, best_count) of cost * MOST_GAUSSIANS + number, rising."""
    keys = costs_q3 * MOST_GAUSSIANS + np.arange(costs_q3.shape[1])
    return np.sort(np.partition(keys, tables.best_count - 1, axis=1)[:, : tables.best_count], axis=1)
