"""The float model under the reference's search, to measure what fixed point loses."""

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.codebook import mixture_costs
from dashvox.aliases import Array
from dashvox.compiler.pipeline import Compiled
from dashvox.compiler.quantise.mixtures import column_weights
from dashvox.reference.mixtures import GARBAGE_COLUMN
from dashvox.reference.speaker import built_in_profile


class FloatAcoustics:
    def __init__(self, compiled: Compiled) -> None:
        self.model, self.profile = compiled.model, built_in_profile(compiled.tables)
        self.weights = column_weights(compiled.model, compiled.states)

    def normalised_frames(self, samples: Array) -> tuple[Array, Array]:
        frames = frontend.log_mel(frontend.mel_energies(samples))
        if profile := self.profile:
            normalised = frontend.subtract_mean(frames, profile.mean_q16 / 65536)
            return normalised @ profile.matrix_q12.T / 16 + profile.offsets_q8, frontend.voiced(frames)
        return 256 * frontend.subtract_mean(frames, self.model.mean_prior), frontend.voiced(frames)

    def features(self, frames: Array) -> Array:
        return self.model.transform.apply(frames.astype(np.float32) / 256)

    def state_costs(self, features: Array) -> Array:
        costs = mixture_costs(*self.model.codebook.best(features, self.model.tuning.best_gaussians), self.weights)
        return 8 * (costs - costs[:, GARBAGE_COLUMN, None]).astype(np.float64)
