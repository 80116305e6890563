"""A loop of phones: the rival that can explain any speech. Each Gaussian belongs to one phone."""

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.mixtures import garbage_weights_q3
from dashvox_codegen.schema import MOST_GAUSSIANS, Tables

UNSEEN_Q3 = 1000  # a phone with none of the best Gaussians
ABSENT_Q3 = 72  # no phone costs more


def log_add(tables: Tables, a_q3: Array, b_q3: Array) -> Array:
    """The cost of the sum of two chances."""
    return np.minimum(a_q3, b_q3) - np.append(tables.log_add_q3, 0).take(np.abs(a_q3 - b_q3), mode="clip")


def phone_costs(tables: Tables, best: Array) -> Array:
    """(steps, phones): the cost of each phone's share of the garbage model."""
    costs, gaussians = np.divmod(best, MOST_GAUSSIANS)
    terms = np.minimum(costs - costs[:, :1], 255) + garbage_weights_q3(tables)[gaussians]
    own, whole = np.full((len(best), tables.loop_phones), UNSEEN_Q3), np.full(len(best), UNSEEN_Q3)
    steps = np.arange(len(best))
    for term, phones in zip(terms.T, tables.gaussian_phones[gaussians].T, strict=True):
        own[steps, phones] = log_add(tables, own[steps, phones], term)
        whole = log_add(tables, whole, term)
    return np.clip(own - whole[:, None], 0, ABSENT_Q3)


class Loop:
    def __init__(self, tables: Tables) -> None:
        self.switch_q3, self.scores = tables.loop_switch_q3, np.zeros(tables.loop_phones, int)

    def step(self, costs_q3: Array) -> tuple[int, int]:
        """What the step adds to the best path, and the phone in which that path ends."""
        totals = self.scores + costs_q3
        least = int(totals.min())
        self.scores = np.minimum(totals - least, self.switch_q3)
        return min(least, 255), int(totals.argmin())
