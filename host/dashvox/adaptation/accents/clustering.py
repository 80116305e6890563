"""Aalburg and Hoege's clustering of a native and an accented model that share a feature transform.

A segment is one position of one phone, with the weights of all its tied states pooled. A density belongs to the phone
that uses it most. A phone of the accented model is foreign if the native one has no phone with its IPA symbol.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.special

from dashvox.acoustics.codebook import Codebook, concatenate, merged
from dashvox.acoustics.model import Model
from dashvox.adaptation.accents.distances import Distance, gaussian_distances
from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.language.phones import as_ipa
from dashvox.training.common.mixtures import monophone_of_states, normalised
from dashvox_codegen.schema import MOST_GAUSSIANS

_COVERED = 0.95  # of a segment's weight lies on the densities that count as its own


@dataclass(frozen=True)
class Clustered:
    model: Model
    merges: int
    foreign: dict[str, list[str]]  # the native phones that each foreign one went into


class Segments:
    def __init__(self, model: Model, language: str) -> None:
        if model.codebook.is_full:
            raise DashvoxError("the paper's distances are for diagonal covariances; choose a model that has them")
        self.model, phone_set = model, model.phone_set(language)
        self.states = np.unique(phone_set.tying)[1:]
        self.parents = monophone_of_states(phone_set)[self.states] - 1
        self.phones = np.repeat(as_ipa(phone_set.phones[1:]), phone_set.positions)
        self.counts = np.zeros((len(self.phones), len(model.codebook)))
        np.add.at(
            self.counts, self.parents, model.weights[self.states] * (model.state_counts[self.states, None] + 1e-3)
        )
        self.weights = normalised(self.counts)
        ordered = -np.sort(-self.weights, axis=1)
        self.sizes = 1 + (np.cumsum(ordered, axis=1) < _COVERED).sum(axis=1)
        self.own = self.weights >= ordered[np.arange(len(ordered)), self.sizes - 1, None]

    def density_phones(self) -> Array:
        return self.phones[self.counts.argmax(axis=0)]


def cluster_densities(native: Segments, accented: Segments, kind: Distance, share: float) -> Clustered:
    """The number of densities stays. `share` sets the threshold: so many of the accented ones lie nearer than it."""
    ours, theirs = native.model.codebook, accented.model.codebook
    theirs = replace(theirs, counts=theirs.counts * ours.counts.sum() / theirs.counts.sum())
    phones = native.density_phones(), accented.density_phones()
    pairs, foreign = _pair(gaussian_distances(ours, theirs, kind), phones, native.phones, share)
    means, variances, counts = ours.means.copy(), ours.covariances.copy(), ours.counts + 1e-9
    for a, b in pairs:
        counts[a] += theirs.counts[b]
        both = (means[a], theirs.means[b]), (variances[a], theirs.covariances[b])
        means[a], variances[a] = merged(*both, theirs.counts[b] / counts[a])
    codebook = Codebook(means, variances, counts, ours.sharpness)
    return Clustered(replace(native.model, codebook=codebook), len(pairs), foreign)


def cluster_segments(native: Segments, accented: Segments, kind: Distance, share: float) -> Clustered:
    """Two segments pool their densities, and keep the heaviest: half as many as they had together."""
    ours, theirs = native.model.codebook, accented.model.codebook
    if kind == Distance.LOG_LIKELIHOOD:
        distances = (_likelihood_gaps(native, accented) + _likelihood_gaps(accented, native).T) / 2
    else:  # equation 7, per pair of densities
        distances = normalised(native.own) @ gaussian_distances(ours, theirs, kind) @ normalised(accented.own).T
    pairs, foreign = _pair(distances, (native.phones, accented.phones), native.phones, share)
    weights = np.pad(native.model.weights, ((0, 0), (0, len(theirs))))
    for a, b in pairs:
        pooled = np.concatenate([native.weights[a] * native.own[a], accented.weights[b] * accented.own[b]])
        kept = pooled >= np.sort(pooled)[-((native.sizes[a] + accented.sizes[b]) // 2)]
        states = native.states[native.parents == a]
        weights[states, : len(ours)] *= np.where(kept[: len(ours)] | ~native.own[a], 1, 0.1)
        weights[states, len(ours) :] += accented.weights[b] * kept[len(ours) :]
    used = np.flatnonzero(weights.any(axis=0))
    if len(used) > MOST_GAUSSIANS:
        raise DashvoxError(f"the clustered codebook would have {len(used)} Gaussians; lower --share")
    codebook = concatenate([ours, theirs]).pick(used)
    weights = normalised(np.maximum(weights[:, used], 1e-6)).astype(np.float32)
    return Clustered(replace(native.model, codebook=codebook, weights=weights), len(pairs), foreign)


def _likelihood_gaps(own: Segments, other: Segments) -> Array:
    """Equation 1, with the means of a segment's densities standing in for its speech."""

    def likelihoods(segments: Segments) -> Array:
        log_densities = segments.model.codebook.log_densities(own.model.codebook.means)
        scale = log_densities.max(axis=1, keepdims=True)
        return own.weights @ (np.log(scipy.special.softmax(log_densities, axis=1) @ segments.weights.T) + scale)

    return np.diag(likelihoods(own))[:, None] - likelihoods(other)


def _pair(
    distances: Array, phones: tuple[Array, Array], native_phones: Array, share: float
) -> tuple[list[tuple[int, int]], dict[str, list[str]]]:
    """Each accented item and its nearest native one: all foreign items first, then the nearest of the others."""
    nearest, is_foreign = distances.argmin(axis=0), ~np.isin(phones[1], native_phones)
    order = np.argsort(distances.min(axis=0), kind="stable")
    others = order[~is_foreign[order]]
    chosen = [*order[is_foreign[order]], *others[: round(share * len(others))]]
    foreign = {
        str(phone): sorted(set(phones[0][nearest[phones[1] == phone]].tolist()))
        for phone in np.unique(phones[1][is_foreign])
    }
    return [(int(nearest[b]), int(b)) for b in chosen], foreign
