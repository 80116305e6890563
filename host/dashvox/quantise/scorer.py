"""Tables of the codebook and the mixture weights."""

import math
from typing import Any

import numpy as np

from dashvox.arrays import Array
from dashvox.codebook import Codebook
from dashvox.model import Model
from dashvox.reference.codebook import STORED_TRIANGLE
from dashvox_codegen.schema import VALUE_LIMIT

_HEADROOM_Q3 = 28  # added to every weight's cost, so that a sum of 32 terms stays above zero


def codebook_tables(codebook: Codebook) -> dict[str, Any]:
    """A cost is a sum of squared distances. They are scaled up as far as their types allow."""
    covariances = codebook.covariances.astype(np.float64)
    if codebook.is_full:
        roots = np.linalg.inv(np.linalg.cholesky(covariances))
        room = min(32767 / np.abs(roots).max(), 0.99 * 2**30 / VALUE_LIMIT / np.abs(roots).sum(axis=2).max())
    else:
        roots = covariances**-0.5
        room = 16383 / roots.max()
    base = 128 * math.sqrt(4 * codebook.sharpness)  # the scale at which squares of Q8 distances are in Q3
    shift = min(math.floor(2 * math.log2(room / base)), 12)
    scaled = np.rint(roots * base * 2 ** (shift / 2))
    constants = 4 * codebook.sharpness * codebook.log_determinants
    return {
        "gaussian_means_q8": np.rint(codebook.means * 256),
        "gaussian_costs_q3": np.rint(constants - constants.min()),
        "gaussian_shift": shift,
        **(
            {"gaussian_factors_q15": scaled[:, STORED_TRIANGLE]}
            if codebook.is_full
            else {"gaussian_scales_q15": scaled}
        ),
    }


def column_weights(model: Model, states: Array) -> Array:
    """(columns, codebook size): the garbage model, then `states`."""
    return np.vstack([model.garbage_weights(), model.weights[states]])


def mixture_tables(model: Model, states: Array) -> dict[str, Any]:
    weights = column_weights(model, states).astype(np.float64)
    costs = np.minimum(np.rint(-8 * np.log(np.maximum(weights, 1e-30))) + _HEADROOM_Q3, 255)
    padded = np.pad(costs.T, ((0, 0), (0, -len(costs) % 16)), constant_values=255)
    return {
        "best_count": min(model.tuning.best_gaussians, len(model.codebook)),
        "columns": padded.shape[1],
        "weights_q3": padded,
        "log_add_q3": np.rint(8 * np.log1p(np.exp(-np.arange(32) / 8))),
    }


def confidence_tables(model: Model) -> dict[str, Any]:
    tuning, calibration = model.tuning, model.calibration
    return {
        "speech_floor_q3": round(8 * tuning.filler_cost / 2),
        "speech_span_q3": round(8 * tuning.filler_cost / 2),
        "word_weights_q8": np.rint(256 * np.array(calibration.word)),
        "sentence_weights_q8": np.rint(256 * np.array(calibration.sentence)),
        "logistic": np.floor(1000 / (1 + np.exp(8 - (np.arange(256) + 0.5) / 16))),
    }
