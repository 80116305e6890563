"""Warping on the host, as in Potamianos and Rose: in training, over the N best, and as an ensemble of models."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashvox.acoustics import frontend
from dashvox.acoustics.model import Model
from dashvox.adaptation.reestimation import reestimate
from dashvox.adaptation.takes import Aligned, Aligner, Take, speech_frames
from dashvox.adaptation.voice import Voice
from dashvox.adaptation.warping import WarpFit, fit_warp, warp_matrix
from dashvox.aliases import Array


def warp_trained(aligner: Aligner, takes: Sequence[Take], keep_warps: bool = False) -> Model:
    """Each speaker is aligned under their own warp. The paper then trains on the speech as it was; with `keep_warps`
    it is trained on the warped speech, and the model expects a second pass or a profile.
    """
    model, plain = aligner.model, Voice(aligner.model.mean_prior)
    speakers = defaultdict(list)
    for aligned in aligner.align_all(plain, takes):
        speakers[aligned.take.speaker].append(aligned)
    speech: list[tuple[Voice, Aligned]] = []
    for own in speakers.values():
        fit = fit_warp(
            model.required_templates(), *speech_frames(model, plain, own), frontend.ADULT_WARPS, with_bias=False
        )
        realigned = aligner.align_all(fit.after(plain), (aligned.take for aligned in own))
        speech += [(fit.after(plain) if keep_warps else plain, aligned) for aligned in realigned]
    return reestimate(model, speech)


def fit_utterance(
    aligner: Aligner, take: Take, hypotheses: Sequence[tuple[str, ...]], warps: Sequence[float], with_bias: bool
) -> Voice:
    """Their Figure 2: the warp, the bias and the hypothesis that are likeliest together."""
    plain = Voice(aligner.model.mean_prior)
    fits = [WarpFit(np.inf, 1.0, np.zeros(1))]
    for aligned in aligner.align_all(plain, (replace(take, words=words) for words in hypotheses)):
        speech, states = speech_frames(aligner.model, plain, [aligned])
        fit = fit_warp(aligner.model.required_templates(), speech, states, warps, with_bias)
        fits.append(fit._replace(cost=fit.cost / len(states)))
    return min(fits, key=lambda fit: fit.cost).after(plain)


def warp_class_models(model: Model, takes: Sequence[Aligned], warps: Sequence[float]) -> list[Model]:
    """One model for the voices that need each warp, trained on speech that was warped the other way."""
    models = []
    for warp in warps:
        voice, own = Voice(model.mean_prior, warp_matrix(1 / warp)), model
        for _ in range(2):
            own = reestimate(own, ((voice, aligned) for aligned in takes), weights_too=False)
        models.append(own)
    return models


def fit_ensemble(aligners: Sequence[Aligner], take: Take, hypotheses: Sequence[tuple[str, ...]]) -> tuple[int, Array]:
    """Their Figure 1: the likeliest warp-class model over the hypotheses, and the bias of its Gaussians' means."""
    features = Voice(aligners[0].model.mean_prior).features(aligners[0].model, take.log_mel)
    fits = [(np.inf, 0, np.zeros(features.shape[1]))]
    for number, aligner in enumerate(aligners):
        codebook, weights = aligner.model.codebook, aligner.model.weights
        variances = np.einsum("kii->ki", codebook.covariances) if codebook.is_full else codebook.covariances
        log_densities = codebook.log_densities(features)
        for aligned in filter(None, (aligner.align(replace(take, words=words), features) for words in hypotheses)):
            log_weights = np.log(weights[aligned.states])
            active = (log_densities + log_weights).argmax(axis=1)
            precisions = 1 / variances[active]
            bias = ((features - codebook.means[active]) * precisions).sum(axis=0) / precisions.sum(axis=0)
            fits.append((-(codebook.log_densities(features - bias) + log_weights).max(axis=1).sum(), number, bias))
    return min(fits, key=lambda fit: fit[0])[1:]
