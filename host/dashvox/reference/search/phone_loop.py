"""The phone loop: a Viterbi search over any sequence of phones, whose cost shows how well any speech could fit."""

import numpy as np

from dashvox.aliases import Array
from dashvox_codegen.schema import Tables


class Loop:
    def __init__(self, tables: Tables) -> None:
        self.switch_q3, self.scores = tables.loop_switch_q3, np.zeros(tables.loop_phones, int)

    def step(self, costs_q3: Array) -> tuple[int, int]:
        """What the step adds to the best path, and the phone in which that path ends."""
        totals = self.scores + costs_q3
        least = int(totals.min())
        self.scores = np.minimum(totals - least, self.switch_q3)
        return min(least, 255), int(totals.argmin())
