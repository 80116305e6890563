"""Moves a model's Gaussians and weights towards some speech, as far as the amount of it warrants."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.model import Model
from dashvox.adaptation.takes import Aligned
from dashvox.adaptation.voice import Voice
from dashvox.errors import DashvoxError
from dashvox.training.common.alignment import NOTHING_FITS
from dashvox.training.common.mixtures import MixtureCounts, normalised

_PULL_OF_GAUSSIANS = 20.0  # in steps of data
_PULL_OF_WEIGHTS = 100.0


def reestimate(model: Model, speech: Iterable[tuple[Voice, Aligned]], weights_too: bool = True) -> Model:
    """One round of MAP estimation. The counts of the result are those of this speech."""
    pairs = [(voice.features(model, aligned.take.log_mel), aligned.states) for voice, aligned in speech]
    if not pairs:
        raise DashvoxError(NOTHING_FITS)
    features, states = map(np.concatenate, zip(*pairs, strict=True))
    old = model.codebook
    counts = MixtureCounts.of(features, states, old, model.weights, model.tuning.best_gaussians, old.is_full)
    moments, formula = counts.by_gaussian, "ki,kj->kij" if old.is_full else "ki,ki->ki"
    totals = moments.counts + _PULL_OF_GAUSSIANS
    means = (moments.sums + _PULL_OF_GAUSSIANS * old.means) / totals[:, None]
    squares = moments.squares + _PULL_OF_GAUSSIANS * (old.covariances + np.einsum(formula, old.means, old.means))
    covariances = (squares.T / totals).T - np.einsum(formula, means, means)
    weights = normalised(counts.by_state + _PULL_OF_WEIGHTS * model.weights) if weights_too else model.weights
    codebook = Codebook(means, covariances, moments.counts, old.sharpness)
    return replace(model, codebook=codebook, weights=weights, state_counts=counts.by_state.sum(axis=1))


def accented_model(native: Model, takes: Iterable[Aligned]) -> Model:
    """No profile stands between the speech and the model, so the accent itself is learnt."""
    return reestimate(native, ((Voice(native.mean_prior), aligned) for aligned in takes))
