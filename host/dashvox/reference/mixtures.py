"""The best Gaussians to each state's cost, relative to the garbage model."""

import numpy as np

from dashvox.aliases import Array
from dashvox_codegen.schema import MOST_GAUSSIANS, Tables

GARBAGE_COLUMN = 0


def mixtures(tables: Tables, best: Array) -> Array:
    """(steps, columns) in Q3. Gaussians are added one by one, best first, since each addition rounds."""
    costs, numbers = np.divmod(best, MOST_GAUSSIANS)
    behind = np.minimum(costs - costs[:, :1], 255).astype(np.int16)
    weights = tables.weights_q3.reshape(-1, tables.columns)
    gains = np.pad(tables.log_add_q3, (0, 256 - len(tables.log_add_q3)))
    total = weights[numbers[:, 0]].astype(np.int16)
    for rank in range(1, tables.best_count):
        term = np.minimum(weights[numbers[:, rank]] + behind[:, rank, None], 255)
        total = np.maximum(np.minimum(total, term) - gains.take(np.abs(total - term)), 0)
    return np.maximum(total - total[:, GARBAGE_COLUMN, None], 0)
