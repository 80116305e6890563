"""Tables of the mixture weights."""

from typing import Any

import numpy as np

from dashvox.acoustics.model import Model
from dashvox.aliases import Array

_HEADROOM_Q3 = 28  # added to every weight's cost, so that a sum of 32 terms stays above zero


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
