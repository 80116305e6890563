"""The stages from samples to state costs, joined up."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from dashvox.acoustics.frontend import BANDS, FRAME_SAMPLES, HOP_SAMPLES, frame_count
from dashvox.aliases import Array
from dashvox.reference.codebook import best_gaussians, gaussian_costs
from dashvox.reference.foreground import levels
from dashvox.reference.loop import phone_costs
from dashvox.reference.mean import RunningMean
from dashvox.reference.mel import mel
from dashvox.reference.mixtures import mixtures
from dashvox.reference.speaker import built_in_profile, speaker
from dashvox.reference.spectrum import spectrum, window
from dashvox.reference.stages import Stage, Tracer
from dashvox.reference.transform import transform
from dashvox_codegen.schema import Tables

_BLOCK_FRAMES = 128


class Frames(NamedTuple):
    normalised: Array  # on the Q8 scale, less the running mean and mapped by the profile
    voiced: Array
    levels: Array

    def cut(self, first: int, end: int | None = None) -> "Frames":
        return Frames(*(column[first:end] for column in self))


class Scored(NamedTuple):
    """One step, on the Q3 scale."""

    states: Array  # a cost for each of the tables' columns
    phones: Array  # and for each phone of the loop


class Acoustics(Protocol):
    def normalised_frames(self, samples: Array) -> Frames: ...

    def features(self, frames: Array) -> Array: ...

    def state_costs(self, features: Array) -> Iterable[Scored]: ...


def scored(tables: Tables, states: Array, best: Array) -> Iterator[Scored]:
    return map(Scored, states, phone_costs(tables, best) if tables.has_judges else best[:, :0])


class IntegerAcoustics:
    def __init__(self, tables: Tables, tracer: Tracer | None = None) -> None:
        self.tables = tables
        self.profile = built_in_profile(tables)
        self.mean = RunningMean(tables, self.profile.mean_q16 if self.profile else tables.mean_prior_q16)
        self.trace: Tracer = tracer or (lambda stage, rows: None)

    def normalised_frames(self, samples: Array) -> Frames:
        blocks = [Frames(np.zeros((0, BANDS), np.int64), np.zeros(0, bool), np.zeros(0, np.int64))]
        for first in range(0, frame_count(len(samples)) * HOP_SAMPLES, _BLOCK_FRAMES * HOP_SAMPLES):
            block = samples[first : first + (_BLOCK_FRAMES - 1) * HOP_SAMPLES + FRAME_SAMPLES]
            self.trace(Stage.WINDOW, windowed := window(self.tables, block, int(samples[first - 1]) if first else 0))
            self.trace(Stage.SPECTRUM, spectra := spectrum(self.tables, windowed))
            self.trace(Stage.MEL, bands := mel(self.tables, spectra))
            normalised, flags = self.mean.subtract(bands)
            self.trace(Stage.MEAN, normalised)
            self.trace(Stage.SPEAKER, adapted := speaker(self.profile, normalised))
            blocks.append(Frames(adapted, flags, levels(self.tables, bands)))
        return Frames(*map(np.concatenate, zip(*blocks, strict=True)))

    def features(self, frames: Array) -> Array:
        return transform(self.tables, frames)

    def state_costs(self, features: Array) -> Iterator[Scored]:
        """Only the steps that are asked for are traced."""
        costs = gaussian_costs(self.tables, features)
        best = best_gaussians(self.tables, costs)
        stages = Stage.TRANSFORM, Stage.CODEBOOK, Stage.BEST, Stage.MIXTURES
        for *rows, step in zip(
            features, costs, best, scored(self.tables, mixtures(self.tables, best), best), strict=True
        ):
            for stage, row in zip(stages, [*rows, step.states], strict=True):
                self.trace(stage, row)
            yield step
