"""The float model under the reference's search, to measure what fixed point loses."""

from collections.abc import Iterator

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.codebook import mixture_costs
from dashvox.aliases import Array
from dashvox.compiler.pipeline import Compiled
from dashvox.compiler.quantise.mixtures import column_weights
from dashvox.reference.acoustic.mixtures import GARBAGE_COLUMN
from dashvox.reference.acoustic.scorer import Scored, scored
from dashvox.reference.base.signals import Signal
from dashvox.reference.frontend.frontend import Frames, levels
from dashvox.reference.frontend.speaker import built_in_profile
from dashvox_codegen.schema import MOST_GAUSSIANS


class FloatAcoustics:
    def __init__(self, compiled: Compiled) -> None:
        self.model, self.profile = compiled.model, built_in_profile(compiled.tables)
        self.tables = compiled.tables
        self.weights = column_weights(compiled.suited_model(), compiled.states)

    def frame_blocks(self, samples: Signal) -> list[Frames]:
        return [self.normalised_frames(samples[:])]

    def normalised_frames(self, samples: Array) -> Frames:
        frames = frontend.log_mel(frontend.mel_energies(samples))
        if profile := self.profile:
            normalised = (
                self.model.normalised(frames, profile.mean_q16 / 65536) @ profile.matrix_q12.T / 16 + profile.offsets_q8
            )
        else:
            normalised = 256 * self.model.normalised(frames)
        return Frames(normalised, frontend.voiced(frames), levels(self.tables, np.rint(256 * frames).astype(int)))

    def features(self, frames: Array) -> Array:
        return self.model.transform.apply(frames.astype(np.float32) / 256)

    def state_costs(self, features: Array) -> Iterator[Scored]:
        """The levels and the phone loop have no float form."""
        best, log_densities = self.model.codebook.best(features, self.model.tuning.best_gaussians)
        costs = mixture_costs(best, log_densities, self.weights)
        keys = np.rint(8 * (log_densities[:, :1] - log_densities)).astype(int) * MOST_GAUSSIANS + best
        costs_q3 = 8 * (costs - costs[:, GARBAGE_COLUMN, None]).astype(np.float64)
        return scored(self.tables, np.pad(costs_q3, ((0, 0), (0, self.tables.columns - len(self.weights)))), keys)
