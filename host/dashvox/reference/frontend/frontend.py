"""Samples to normalised log-mel frames, with their levels and the decisions of the VAD."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dashvox.acoustics.frontend import BANDS, FRAME_SAMPLES, HOP_SAMPLES, frame_count
from dashvox.aliases import Array
from dashvox.reference.base.arithmetic import log_add
from dashvox.reference.base.signals import Signal
from dashvox.reference.base.stages import Stage, Tracer
from dashvox.reference.frontend.mean import RunningMean
from dashvox.reference.frontend.mel import mel
from dashvox.reference.frontend.speaker import built_in_profile, speaker
from dashvox.reference.frontend.spectrum import spectrum, window
from dashvox_codegen.schema import Tables

_BLOCK_FRAMES = 128


class Frames(NamedTuple):
    normalised: Array  # on the Q8 scale, after CMN and the speaker transform
    voiced: Array
    levels: Array


def levels(tables: Tables, mel_q8: Array) -> Array:
    """The level of each log-mel frame before CMN. One unit is 0.54 dB."""
    total = np.zeros(len(mel_q8), np.int64)
    for band, cost_q3 in enumerate(tables.level_costs_q3.tolist()):
        total = log_add(tables, total, cost_q3 - (mel_q8[:, band] * 355 >> 14))
    return np.minimum(-total, 255)


class FrontEnd:
    def __init__(self, tables: Tables, tracer: Tracer | None = None) -> None:
        self.tables = tables
        self.profile = built_in_profile(tables)
        self.mean = RunningMean(tables, self.profile.mean_q16 if self.profile else tables.mean_prior_q16)
        self.trace: Tracer = tracer or (lambda stage, rows: None)

    def normalised_frames(self, samples: Signal) -> Frames:
        return Frames(*map(np.concatenate, zip(*self.frame_blocks(samples), strict=True)))

    def frame_blocks(self, samples: Signal) -> Iterator[Frames]:
        """The first block is empty."""
        yield Frames(np.zeros((0, BANDS), np.int64), np.zeros(0, bool), np.zeros(0, np.int64))
        for first in range(0, frame_count(len(samples)) * HOP_SAMPLES, _BLOCK_FRAMES * HOP_SAMPLES):
            previous = int(samples[first - 1 : first][0]) if first else 0
            block = samples[first : first + (_BLOCK_FRAMES - 1) * HOP_SAMPLES + FRAME_SAMPLES]
            self.trace(Stage.WINDOW, windowed := window(self.tables, block, previous))
            self.trace(Stage.SPECTRUM, spectra := spectrum(self.tables, windowed))
            self.trace(Stage.MEL, bands := mel(self.tables, spectra))
            normalised, flags = self.mean.subtract(bands)
            self.trace(Stage.MEAN, normalised)
            self.trace(Stage.SPEAKER, adapted := speaker(self.profile, normalised))
            yield Frames(adapted, flags, levels(self.tables, bands))
