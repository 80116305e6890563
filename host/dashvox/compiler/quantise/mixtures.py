"""Tables of the mixture weights."""

from typing import Any

import numpy as np

from dashvox.acoustics.model import Model
from dashvox.acoustics.packing import sparse
from dashvox.aliases import Array
from dashvox.reference.acoustic.mixtures import GARBAGE_COLUMN, HEADROOM_Q3

_LEAST_ABOVE_FLOOR = 2.0  # a weight below so many floors is not worth its bytes


def column_weights(model: Model, states: Array) -> Array:
    """(columns, codebook size): the garbage model, then `states`, of which the pause is the first."""
    weights, kept = model.weights[states], model.packing.kept_weights
    return np.vstack([model.garbage_weights(), sparse(weights, kept) if kept else weights])


def mixture_tables(model: Model, states: Array) -> dict[str, Any]:
    weights = column_weights(model, states).astype(np.float64)
    weights = np.pad(weights, ((0, -len(weights) % 16), (0, 0)))
    return {
        "best_count": min(model.tuning.best_gaussians, len(model.codebook)),
        "columns": len(weights),
        "log_add_q3": np.rint(8 * np.log1p(np.exp(-np.arange(32) / 8))),
        **(
            _sparse_tables(weights) if model.packing.kept_weights else {"weights_q3": _costs_q3(weights.T, HEADROOM_Q3)}
        ),
    }


def _sparse_tables(weights: Array) -> dict[str, Any]:
    """The garbage model has no floor, so every Gaussian has a weight in it."""
    floors = np.append(0, weights[1:].min(axis=1))
    kept = weights > _LEAST_ABOVE_FLOOR * floors[:, None]
    kept[GARBAGE_COLUMN] = True
    gaussians, columns = np.nonzero(kept.T)
    return {
        "floors_q3": _costs_q3(floors, 0),
        "first_weights": np.searchsorted(gaussians, np.arange(weights.shape[1] + 1)),
        "weight_columns": columns,
        "sparse_weights_q3": _costs_q3(weights[columns, gaussians] - floors[columns], HEADROOM_Q3),
    }


def _costs_q3(weights: Array, headroom_q3: int) -> Array:
    return np.minimum(np.rint(-8 * np.log(np.maximum(weights, 1e-30))) + headroom_q3, 255)
