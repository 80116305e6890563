"""The residual echo suppressor, which attenuates to the level of the background noise."""

import numpy as np

from dashvox.aliases import Array
from dashvox.reference.audio.echo_arithmetic import BINS, DB, level_add, power
from dashvox.reference.audio.echo_filter import EchoFilter
from dashvox.reference.base.arithmetic import mul_q31

_SETTLING_BLOCKS = 4
_LOW = np.arange(BINS) < 8
_LEAST_Q8 = np.where(_LOW, -9, -45) * DB  # of the leaks
_ABOVE_Q8 = np.where(_LOW, -10, 2) * DB  # the floor, against the background


class Suppressor:
    def __init__(self) -> None:
        self.levels_q8, self.smooth_q8, self.background_q8, self.envelope_q8 = np.zeros((4, BINS), np.int64)
        self.leaks_q8, self.blocks = np.full(BINS, -20 * DB), 0

    def listen(self, levels_q8: Array) -> None:
        self.levels_q8, self.smooth_q8 = levels_q8, level_add(self.smooth_q8, levels_q8) - 256
        followed_q8 = self.background_q8 + np.minimum((self.smooth_q8 - self.background_q8) >> 4, 2)
        self.background_q8 = self.smooth_q8 if self.blocks < _SETTLING_BLOCKS else followed_q8
        self.blocks += 1

    def meet_echo(self) -> None:
        """An echo that is detected within a second was there from the start, and was taken for the background."""
        self.background_q8 = self.background_q8 - 20 * DB * (self.blocks < 64)

    def removed(self, bins: Array, path: EchoFilter, everything: bool) -> Array:
        """The part of the spectrum that is taken for echo."""
        echo_q8 = np.maximum(path.echo_q8, max(path.echo_q8.max(), 0) - 30 * DB)
        self.envelope_q8 = level_add(self.envelope_q8 - 4 * DB, echo_q8)
        residue_q8 = level_add(self.envelope_q8 + self.leaks_q8, (path.uncertainty_q16 >> 8) + path.played_q8)
        usual_q8 = self.background_q8 + 3 * DB
        votes_q8 = np.where(self.smooth_q8 > level_add(residue_q8, usual_q8), 2, -3)
        self.leaks_q8 = np.clip(self.leaks_q8 + votes_q8 * (self.envelope_q8 >= usual_q8 + 20 * DB), _LEAST_Q8, -6 * DB)
        wiener_q8 = self.levels_q8 - level_add(self.levels_q8, residue_q8 + (400 if everything else 5) * DB)
        floor_q8 = (self.background_q8 + _ABOVE_Q8 - self.smooth_q8) >> 1
        return mul_q31(bins, (32768 - power(np.minimum(np.maximum(wiener_q8, floor_q8), 0), 15)) * 65535)
