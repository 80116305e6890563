"""An additional language over a model's transform and codebook, from little speech.

Each phone borrows the tree of the nearest phone that the model has. Its states start from their donors' weights,
and move as far as their data carries them.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dashvox.acoustics.model import PAUSE_STATE, Model, PhoneSet
from dashvox.aliases import Array
from dashvox.compiler.inventory import nearest_phones
from dashvox.errors import DashvoxError
from dashvox.language.ipa import distance
from dashvox.language.phones import as_ipa
from dashvox.training.common.mixtures import monophone_of_states, normalised, state_counts
from dashvox.training.languages.samples import Sample

_ROUNDS, _FILLINGS = 3, 50
# In steps of real speech.
_PULL_TO_PRIOR = 30.0
_PULL_TO_DONOR = 100.0
_LEAST_DONOR_SHARE = 0.4


def seed_language(model: Model, language: str, phones: tuple[str, ...]) -> Model:
    """The model with new states that equal their donors."""
    tying, donors = _borrow(model.languages, phones)
    if len(model.weights) + len(donors) > np.iinfo(np.uint16).max:
        raise DashvoxError("this model has no room for the states of another language; start from a smaller --base")
    tying = np.where(tying < 0, PAUSE_STATE, tying + len(model.weights)).astype(np.uint16)
    sources = np.append(np.arange(len(model.weights)), donors)
    return replace(
        model,
        weights=model.weights[sources],
        templates=model.templates and model.templates.pick(sources),
        state_counts=np.pad(model.state_counts, (0, len(donors))),
        languages=model.languages | {language: PhoneSet(phones, tying)},
    )


def train_language(model: Model, language: str, sample: Sample) -> Model:
    """Estimates the weights of a language that `seed_language` added. Its donors' weights must suit the codebook."""
    names, phone_set = list(model.languages), model.languages[language]
    _, donors = _borrow({name: model.languages[name] for name in names[: names.index(language)]}, phone_set.phones)
    own = np.unique(phone_set.tying)[1:]
    parents, borrowed = monophone_of_states(phone_set)[own], model.weights[donors]
    speech = sample.states != PAUSE_STATE
    states = sample.states[speech] - own[0]
    best = model.codebook.best(sample.features[speech], model.tuning.best_gaussians)

    weights = 0.9 * borrowed + 0.1 / len(model.codebook)
    for _ in range(_ROUNDS):
        counts = sample.worth * state_counts(*best, states, weights)
        pooled = np.zeros((parents.max() + 1, len(model.codebook)))
        np.add.at(pooled, parents, counts)
        prior = normalised(pooled[parents] + _PULL_TO_DONOR * borrowed)
        prior += _LEAST_DONOR_SHARE * (borrowed - prior)
        weights = normalised(counts + _PULL_TO_PRIOR * prior)
    all_weights, occupancies = model.weights.copy(), model.state_counts.copy()
    all_weights[own], occupancies[own] = weights, counts.sum(axis=1)
    return replace(model, weights=all_weights, state_counts=occupancies)


def within_garbage(model: Model, known: Array) -> Model:
    """Leaves the garbage model as the `known` weights make it, because the confidence model was fitted against it.

    What a later state weighs beyond it goes, nearly all, to that state's other Gaussians.
    """
    if model.calibration.format != 2:  # from format 3 on, each language has a garbage model of its own
        return model
    limits, weights = known.max(axis=0), model.weights[len(known) :]
    for _ in range(_FILLINGS):
        weights = np.minimum(normalised(weights), limits)
    return replace(model, weights=np.vstack([known, weights]).astype(np.float32))


def _borrow(languages: Mapping[str, PhoneSet], phones: tuple[str, ...]) -> tuple[Array, Array]:
    """The new tying, counted from 0 and with -1 for the pause, and each new state's donor."""
    sets = list(languages.values())
    nearest = [nearest_phones(phones, phone_set.phones) for phone_set in sets]
    tying = np.full((sets[0].positions, *[len(phones)] * 3), -1)
    donors: list[int] = []
    for centre, sound in enumerate(as_ipa(phones[1:]), 1):
        gaps = [distance(sound, *as_ipa([s.phones[near[centre]]])) for s, near in zip(sets, nearest, strict=True)]
        phone_set, near = sets[np.argmin(gaps)], nearest[np.argmin(gaps)]
        for position, layer in enumerate(phone_set.tying[:, :, near[centre]]):
            states, places = np.unique(layer[np.ix_(near, near)], return_inverse=True)
            tying[position, :, centre] = len(donors) + places.reshape(len(phones), -1)
            donors += states.tolist()
    return tying, np.array(donors)
