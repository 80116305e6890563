"""The best Gaussians to each state's cost, relative to the garbage model."""

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.base.arithmetic import log_add
from dashvox_codegen.schema import MOST_GAUSSIANS, Tables
from dashvox_codegen.thresholds import MOST_PHONE_COST_Q3, UNSEEN_PHONE_Q3

GARBAGE_COLUMN = 0
HEADROOM_Q3 = 28  # is added to every weight's cost, so that the sum of 32 terms keeps a cost above zero


def mixtures(tables: Tables, best: Array) -> Array:
    """(steps, columns) in Q3. Gaussians are added one by one, best first, since each addition rounds."""
    costs, numbers = np.divmod(best, MOST_GAUSSIANS)
    behind = np.minimum(costs - costs[:, :1], 255).astype(np.int16)
    total = (_sparse_totals if len(tables.floors_q3) else _dense_totals)(tables, numbers, behind)
    return np.maximum(total - total[:, GARBAGE_COLUMN, None], 0)


def garbage_weights_q3(tables: Tables) -> Array:
    """The garbage model's weight for each Gaussian, as a cost."""
    if len(tables.floors_q3):
        return tables.sparse_weights_q3[tables.first_weights[:-1]]
    return tables.weights_q3[GARBAGE_COLUMN :: tables.columns]


def _dense_totals(tables: Tables, numbers: Array, behind: Array) -> Array:
    weights = tables.weights_q3.reshape(-1, tables.columns)
    total = weights[numbers[:, 0]].astype(np.int16)
    for rank in range(1, numbers.shape[1]):
        total = _add(tables, total, weights[numbers[:, rank]] + behind[:, rank, None])
    return total


def _sparse_totals(tables: Tables, numbers: Array, behind: Array) -> Array:
    """Each column starts from its floor times the sum of the densities."""
    whole = np.full(len(numbers), 255, np.int16)
    for rank in range(numbers.shape[1]):
        whole = _add(tables, whole, behind[:, rank] + HEADROOM_Q3)
    total = _add(tables, np.full((len(numbers), tables.columns), 255, np.int16), tables.floors_q3 + whole[:, None])
    firsts = tables.first_weights.astype(np.int64)
    for rank in range(numbers.shape[1]):
        starts, counts = firsts[numbers[:, rank]], np.diff(firsts)[numbers[:, rank]]
        steps = np.repeat(np.arange(len(numbers)), counts)
        entries = np.arange(len(steps)) + (starts - np.cumsum(counts) + counts)[steps]
        cells = steps, tables.weight_columns[entries]
        total[cells] = _add(tables, total[cells], tables.sparse_weights_q3[entries] + behind[steps, rank])
    return total


def _add(tables: Tables, total: Array, term: Array) -> Array:
    term, gains = np.minimum(term, 255), np.pad(tables.log_add_q3, (0, 256 - len(tables.log_add_q3)))
    return np.maximum(np.minimum(total, term) - gains.take(np.abs(total - term)), 0)


def phone_costs(tables: Tables, best: Array) -> Array:
    """(steps, phones): the cost of each phone's share of the garbage model."""
    costs, gaussians = np.divmod(best, MOST_GAUSSIANS)
    terms = np.minimum(costs - costs[:, :1], 255) + garbage_weights_q3(tables)[gaussians]
    by_phone, whole = np.full((len(best), tables.loop_phones), UNSEEN_PHONE_Q3), np.full(len(best), UNSEEN_PHONE_Q3)
    steps = np.arange(len(best))
    for term, phones in zip(terms.T, tables.gaussian_phones[gaussians].T, strict=True):
        by_phone[steps, phones] = log_add(tables, by_phone[steps, phones], term)
        whole = log_add(tables, whole, term)
    return np.clip(by_phone - whole[:, None], 0, MOST_PHONE_COST_Q3)
