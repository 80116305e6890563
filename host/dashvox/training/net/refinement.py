"""Trains a `net` model further on all its languages at once, so that the network learns to tell their sounds apart."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from dashvox.acoustics.model import PAUSE_STATE, Model, PhoneSet
from dashvox.acoustics.transform import NetTransform
from dashvox.training.common.mixtures import monophone_of_states
from dashvox.training.common.shards import Shard, extract_features
from dashvox.training.common.workspace import Workspace, cached, fetch, fingerprint
from dashvox.training.net.network import Mixtures, Network
from dashvox.training.net.recipe import NetOptions, count_states, run_rounds, trainable_mixtures
from dashvox.training.net.rounds import Learner, Lesson, Round
from dashvox.training.staging.augment import make_noise_bank
from dashvox.training.staging.examples import Material, Staging
from dashvox.training.staging.phonebank import make_phone_bank

_PACE = 0.5  # of the learning rates of a first training
_FIRST_LANGUAGE_SHARE = 0.3  # of the updates; the others share the rest
_MONOPHONE_SHARE = 0.3
# For long lists of names, among which a long one said fast must not pass for a short one.
_MAX_ACTIVE, _SKIP_COST = 4000, 3.0


def train_jointly(
    workspace: Workspace, model: Model, speech: Mapping[str, Sequence[Shard]], noises: Sequence[Path], updates: int
) -> Model:
    """Each update is of one language. The confidence and the templates stay as they are."""
    assert isinstance(model.transform, NetTransform)
    first, timing = next(iter(model.languages)), model.transform.timing
    key = fingerprint(model.weights.tobytes(), [shard.folder.name for own in speech.values() for shard in own], noises)
    for shards in speech.values():
        extract_features(workspace, shards, NetOptions.copies)
    make_noises = partial(make_noise_bank, noises, speech[first], clips=min(20, 2 * len(speech[first])))
    folder = workspace.folder / f"joint-{key}"

    def gather(language: str) -> Material:
        own = model.languages[language]
        bank = make_phone_bank(workspace, speech[language], model, own, NetOptions.copies, folder / language)
        return Material(bank, cached(folder / "noises", make_noises), model.mean_prior, _from_one(own), Staging())

    lessons = []
    for language in model.languages:
        cached(file := folder / language / "material", partial(gather, language))
        counted = partial(count_states, fetch(file).examples(timing), min(updates, 1200))
        objective = replace(
            workspace.step("objective", (file, updates), counted), sequence_weight=NetOptions.sequence_weight
        )
        others = len(model.languages) - 1
        lessons.append(
            Lesson(
                file, objective, _FIRST_LANGUAGE_SHARE if language == first else (1 - _FIRST_LANGUAGE_SHARE) / others
            )
        )

    sizes = [_from_one(own).state_count - 1 for own in model.languages.values()]
    learner = Learner(Network.of(model.transform), trainable_mixtures(model.codebook, model.weights, sizes), _PACE)
    learner = run_rounds(
        workspace, "All languages", learner, Round(tuple(lessons), timing, range(updates), updates), key
    )
    assert isinstance(learner.scorer, Mixtures)
    codebook, weights = learner.scorer.export(model.state_counts)
    codebook = replace(codebook, sharpness=model.codebook.sharpness)
    return generalise(replace(model, transform=learner.network.export(), codebook=codebook, weights=weights))


def generalise(model: Model) -> Model:
    """Little speech shows few contexts, so the further languages' states lean on their monophones."""
    weights = model.weights.copy()
    for phone_set in list(model.languages.values())[1:]:
        own = np.unique(phone_set.tying)[1:]
        parents = monophone_of_states(phone_set)[own]
        for states in (own[parents == parent] for parent in np.unique(parents)):
            pooled = np.average(weights[states], axis=0, weights=model.state_counts[states] + 1)
            weights[states] += _MONOPHONE_SHARE * (pooled - weights[states])
    return replace(model, weights=weights, tuning=replace(model.tuning, max_active=_MAX_ACTIVE, skip_cost=_SKIP_COST))


def _from_one(phone_set: PhoneSet) -> PhoneSet:
    """With its states numbered from 1, as if it were the model's only language."""
    tying = phone_set.tying
    before = tying[tying != PAUSE_STATE].min() - 1
    return replace(phone_set, tying=np.where(tying == PAUSE_STATE, tying, tying - before))
