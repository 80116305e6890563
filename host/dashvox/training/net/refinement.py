"""Trains a `net` model further: on more speech, or on all its languages at once, to tell their sounds apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import torch

from dashvox.acoustics.frontend import FOREGROUND_SPAN
from dashvox.acoustics.model import PAUSE_STATE, Model, PhoneSet
from dashvox.acoustics.packing import Packing
from dashvox.acoustics.transform import NetTransform
from dashvox.training.common.mixtures import monophone_of_states
from dashvox.training.common.regrouping import merge_gaussians, split_gaussians
from dashvox.training.common.shards import Shard, extract_features
from dashvox.training.common.workspace import Workspace, cached, fetch, fingerprint, store
from dashvox.training.net.anchoring import anchored
from dashvox.training.net.network import Mixtures, Network, trainable_mixtures
from dashvox.training.net.recipe import NetOptions, count_states, run_rounds
from dashvox.training.net.resizing import resized
from dashvox.training.net.rounding import narrowed
from dashvox.training.net.rounds import Learner, Lesson, Round
from dashvox.training.net.teaching import Teacher
from dashvox.training.staging.augment import make_noise_bank
from dashvox.training.staging.examples import BATCH, STEPS, Material, Staging
from dashvox.training.staging.phonebank import make_phone_bank

_FIRST_LANGUAGE_SHARE = 0.3  # of the updates; the others share the rest
_MONOPHONE_SHARE = 0.3
_LEAST_BEST = 16
_FREE_SHARE = 0.6  # of the updates come before the limits of compact tables
_FURTHER_STAGING = Staging(drawn_out=0.22, high_pitch=0.25)  # their few voices must stand for many


@dataclass(frozen=True)
class Refinement:
    updates: int = 2000  # of each replica; each is of one language
    pace: float = 0.5  # times a first training's rates
    channels: tuple[int, int] | None = None  # of the linear layers and of the rectified ones
    gaussians: int = 0  # if not 0, the codebook is merged or split to so many
    kept_weights: int = 0  # if not 0, the tables become compact
    anchor: float = 0.0  # how far the result is moved back to the start


def train_jointly(
    workspace: Workspace,
    model: Model,
    speech: Mapping[str, Sequence[Shard]],
    noises: Sequence[Path],
    aligners: Mapping[str, Model],
    options: Refinement,
    teacher: Model | None = None,
) -> Model:
    """The judges and the templates are left as they were."""
    assert isinstance(model.transform, NetTransform)
    timing, updates = model.transform.timing, options.updates
    lessons = _lessons(workspace, model, speech, noises, aligners, updates)
    if teacher:
        lessons = replace(lessons[0], teacher=Teacher.of(teacher, lessons[0].material)), *lessons[1:]
    identities = model.identities()
    if options.gaussians:
        model = _with_gaussians(model, options.gaussians)
    torch.manual_seed(0)
    network = Network.of(model.transform)
    examples, rng = fetch(lessons[0].material).examples(timing), np.random.default_rng(4)
    if options.channels:
        network = resized(network, *options.channels, torch.from_numpy(examples.batch(BATCH, STEPS, rng).windows))
    sizes = [_from_one(own).state_count - 1 for own in model.languages.values()]
    mixtures = trainable_mixtures(model.codebook, model.weights, sizes, model.tuning.best_gaussians)
    learner = Learner(network, mixtures, options.pace)

    kept = options.kept_weights or model.packing.kept_weights
    key = model.weights.tobytes(), [(own.material, own.teacher) for own in lessons], replace(options, anchor=0.0)
    start = network.export()
    learner = _train(workspace, learner, Round(lessons, timing, range(updates), updates), kept, key)
    refined = replace(_learnt(model, learner, kept), former_identities=identities)
    if options.anchor:
        refined = anchored(refined, model, start, options.anchor)
    if options.anchor and kept:
        assert isinstance(refined.transform, NetTransform)
        windows = torch.from_numpy(examples.batch(8 * BATCH, STEPS, rng).windows)
        refined = replace(refined, transform=narrowed(refined.transform, windows))
    return generalise(refined) if len(model.languages) > 1 else refined


def _with_gaussians(model: Model, count: int) -> Model:
    """Fewer are for a small device, so a step then mixes fewer, and the search keeps fewer tokens."""
    if count >= len(model.codebook):
        return split_gaussians(model, count)
    share, tuning = max(count / len(model.codebook), 0.5), model.tuning
    best = min(max(round(share * tuning.best_gaussians), _LEAST_BEST), tuning.best_gaussians)
    active, beam = share * tuning.active_per_label, (1 + share) / 2 * tuning.beam
    tuning = replace(tuning, best_gaussians=best, active_per_label=active, beam=beam)
    return replace(merge_gaussians(model, count), tuning=tuning)


def _learnt(model: Model, learner: Learner, kept: int) -> Model:
    assert isinstance(learner.scorer, Mixtures)
    codebook, weights = learner.scorer.export(model.state_counts)
    return replace(
        model,
        transform=learner.network.export(),
        codebook=replace(codebook, sharpness=model.codebook.sharpness),
        weights=weights,
        packing=Packing(kept, gaussian_bits=8) if kept else model.packing,
        foreground_span=FOREGROUND_SPAN,
    )


def _train(workspace: Workspace, learner: Learner, whole: Round, kept: int, key: object) -> Learner:
    free = round(whole.total_updates * _FREE_SHARE)
    # A teacher's single steps tell enough at first, and take far less time than its sequences.
    lessons = tuple(
        replace(own, objective=replace(own.objective, sequence_weight=0.0)) if own.teacher else own
        for own in whole.lessons
    )
    early = replace(whole, lessons=lessons, updates=whole.updates[:free])
    learner = run_rounds(workspace, "Refining", learner, early, key)
    if kept:
        assert isinstance(learner.scorer, Mixtures)
        learner.network.narrow()
        learner.scorer.keep(kept)
    late = replace(whole, updates=whole.updates[free:])
    return run_rounds(workspace, "Compact tables" if kept else "Settling", learner, late, key)


def _lessons(
    workspace: Workspace,
    model: Model,
    speech: Mapping[str, Sequence[Shard]],
    noises: Sequence[Path],
    aligners: Mapping[str, Model],
    updates: int,
) -> tuple[Lesson, ...]:
    first, lessons = next(iter(model.languages)), list[Lesson]()
    make_noises = partial(make_noise_bank, noises, speech[first], clips=min(40, 2 * len(speech[first])))
    for language, own in model.languages.items():
        shards, aligner = speech[language], aligners[language]
        extract_features(workspace, shards, NetOptions.copies)
        key = [shard.folder.name for shard in shards], aligner.identity(), own.phones, own.positions
        folder = workspace.folder / f"joint-{fingerprint(key)}"
        make_bank = partial(make_phone_bank, workspace, shards, aligner, own, NetOptions.copies, folder)
        bank = cached(folder / "bank", make_bank)
        noise_bank = workspace.step("noises", ([shard.folder.name for shard in speech[first]], noises), make_noises)
        staging = _FURTHER_STAGING if lessons else Staging()
        file = folder / f"material-{fingerprint(noises, model.mean_prior.tobytes(), own.tying.tobytes(), staging)}"
        store(file, Material(bank, noise_bank, model.mean_prior, FOREGROUND_SPAN, _from_one(own), staging))
        batches = min(updates, 2400 if language == first else 1200)
        counted = partial(count_states, fetch(file).examples(model.transform.timing), batches)
        objective = workspace.step("objective", (file, batches), counted)
        share = (1 - _FIRST_LANGUAGE_SHARE) / (len(model.languages) - 1) if lessons else _FIRST_LANGUAGE_SHARE
        lessons.append(Lesson(file, replace(objective, sequence_weight=NetOptions.sequence_weight), share))
    return tuple(lessons)


def generalise(model: Model) -> Model:
    """Little speech shows few contexts, so the further languages' states lean on their monophones."""
    weights = model.weights.copy()
    for phone_set in list(model.languages.values())[1:]:
        own = np.unique(phone_set.tying)[1:]
        parents = monophone_of_states(phone_set)[own]
        for states in (own[parents == parent] for parent in np.unique(parents)):
            pooled = np.average(weights[states], axis=0, weights=model.state_counts[states] + 1)
            weights[states] += _MONOPHONE_SHARE * (pooled - weights[states])
    return replace(model, weights=weights)


def _from_one(phone_set: PhoneSet) -> PhoneSet:
    """With its states numbered from 1, as if it were the model's only language."""
    tying = phone_set.tying
    before = tying[tying != PAUSE_STATE].min() - 1
    return replace(phone_set, tying=np.where(tying == PAUSE_STATE, tying, tying - before))
