"""Frequency warping with a bias: Potamianos and Rose, "On combining frequency warping and spectral shaping"."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model, Templates
from dashvox.adaptation.takes import Aligned, speech_frames
from dashvox.adaptation.voice import Voice
from dashvox.aliases import Array


class WarpFit(NamedTuple):
    cost: float  # nats
    warp: float
    bias: Array  # of the cepstra

    def after(self, voice: Voice) -> Voice:
        return voice.then(warp_matrix(self.warp), -self.bias @ frontend.dct_matrix()[: len(self.bias)])


def warp_matrix(warp: float) -> Array:
    bands = np.arange(frontend.BANDS)
    return np.maximum(0, 1 - np.abs(frontend.warp_places(warp)[:, None] - bands))


def fit_warp(
    templates: Templates, frames: Array, states: Array, warps: Sequence[float], with_bias: bool = True
) -> WarpFit:
    """Each warp gets its own bias (equation 5, with variances), and the likeliest pair wins."""
    dct = frontend.dct_matrix()[: Templates.CEPSTRA]
    means, variances = templates.means[states] @ dct.T, templates.variances[states]
    fits = []
    for warp in warps:
        errors = frames @ (dct @ warp_matrix(warp)).T - means
        bias = with_bias * (errors / variances).sum(axis=0) / np.maximum((1 / variances).sum(axis=0), 1e-9)
        fits.append(WarpFit(0.5 * ((errors - bias) ** 2 / variances + np.log(variances)).sum(), warp, bias))
    return min(fits, key=lambda fit: fit.cost)


def adapt_warp(model: Model, voice: Voice, takes: Sequence[Aligned]) -> Voice:
    return fit_warp(model.required_templates(), *speech_frames(model, voice, takes), frontend.CHILD_WARPS).after(voice)


def adapt_mean(model: Model, voice: Voice, takes: Sequence[Aligned]) -> Voice:
    """The running mean starts from this voice and microphone. What the words themselves add to it is taken out."""
    frames = np.vstack([aligned.take.log_mel for aligned in takes])
    states = np.concatenate([aligned.frame_states() for aligned in takes])
    speech = states > 0
    return replace(voice, mean=(frames[speech] - model.required_templates().means[states[speech]]).mean(axis=0))
