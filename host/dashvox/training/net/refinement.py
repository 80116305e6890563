"""Trains a `net` model further: on more speech, or on all its languages at once, to tell their sounds apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch

from dashvox.acoustics.frontend import FOREGROUND_SPAN
from dashvox.acoustics.model import Model
from dashvox.acoustics.packing import Packing
from dashvox.acoustics.transform import NetTransform
from dashvox.training.augmentation.examples import BATCH, STEPS, Augmentation, examples_in
from dashvox.training.common.mixtures import monophone_of_states
from dashvox.training.common.regrouping import merge_gaussians, split_gaussians
from dashvox.training.common.workspace import Workspace
from dashvox.training.net.anchoring import anchored
from dashvox.training.net.options import NetOptions
from dashvox.training.net.recipe import for_smaller_codebook, stored_teacher
from dashvox.training.net.resizing import resized
from dashvox.training.net.rounding import narrowed
from dashvox.training.net.tasks import Speech, make_tasks
from dashvox.training.net.trainable import TrainableModel
from dashvox.training.net.trainer import Run, train

_MAIN_SHARE = 0.3  # of the updates go to the first language; the others share the rest
_MONOPHONE_SHARE = 0.3
_UNROUNDED_SHARE = 0.6  # of the updates come before the limits of compact tables


@dataclass(frozen=True)
class Refinement:
    updates: int = 2000  # of each replica; each is of one language
    rate_scale: float = 0.5  # times a first training's learning rates
    channels: tuple[int, int] | None = None  # of the linear layers and of the rectified ones
    gaussians: int = 0  # if not 0, the codebook is merged or split to so many
    kept_weights: int = 0  # if not 0, the tables become compact
    anchor: float = 0.0  # how far the result is moved back to the start
    seed: int = 0


def train_jointly(
    workspace: Workspace,
    model: Model,
    speech: Mapping[str, Speech],
    noises: Sequence[Path],
    options: Refinement,
    teacher: TrainableModel | None = None,
) -> Model:
    """The confidence model and the state means are left as they were."""
    timing, updates, identities = model.transform.timing, options.updates, model.identities()
    if options.gaussians:
        model = _with_gaussians(model, options.gaussians)
    torch.manual_seed(options.seed)
    trainable = TrainableModel.of(model)
    tasks = make_tasks(
        workspace, speech, noises, trainable.languages, model.mean_prior, timing, Augmentation(), _MAIN_SHARE, updates
    )
    examples, rng = examples_in(tasks[0].material, timing), np.random.default_rng(4)
    if options.channels:
        windows = torch.from_numpy(examples.batch(BATCH, STEPS, rng).windows)
        trainable.network = resized(trainable.network, *options.channels, windows)
    start, kept = trainable.network.export(), options.kept_weights or model.packing.kept_weights

    # The model's identity is part of the seed, so refining the result again draws other examples.
    settings = updates, (options.seed, identities[0]), NetOptions.replicas, options.rate_scale
    run = Run(tasks, range(round(updates * _UNROUNDED_SHARE)), *settings, stored_teacher(workspace, teacher))
    trainable = train(workspace, "Refining", trainable, run)
    assert trainable.mixtures
    if kept:
        trainable.network.narrow()
        trainable.mixtures.keep(kept)
    run = replace(run, updates=range(run.updates.stop, updates))
    trainable = train(workspace, "Compact tables" if kept else "Settling", trainable, run)

    refined = replace(_with_weights_of(trainable, model, kept), former_identities=identities)
    if options.anchor:
        refined = anchored(refined, model, start, options.anchor)
    if options.anchor and kept:
        assert isinstance(refined.transform, NetTransform)
        windows = torch.from_numpy(examples.batch(8 * BATCH, STEPS, rng).windows)
        refined = replace(refined, transform=narrowed(refined.transform, windows))
    return generalise(refined) if len(model.languages) > 1 else refined


def _with_gaussians(model: Model, count: int) -> Model:
    if count >= len(model.codebook):
        return split_gaussians(model, count)
    return replace(
        merge_gaussians(model, count), tuning=for_smaller_codebook(model.tuning, count / len(model.codebook))
    )


def _with_weights_of(trainable: TrainableModel, model: Model, kept: int) -> Model:
    assert trainable.mixtures
    codebook, weights = trainable.mixtures.export(model.state_counts, model.codebook.sharpness)
    return replace(
        model,
        transform=trainable.network.export(),
        codebook=codebook,
        weights=weights,
        packing=Packing(kept, gaussian_bits=8) if kept else model.packing,
        foreground_span=FOREGROUND_SPAN,
    )


def generalise(model: Model) -> Model:
    """Little speech shows few contexts, so the additional languages' weights are smoothed towards their monophones'."""
    weights = model.weights.copy()
    for phone_set in list(model.languages.values())[1:]:
        own = np.unique(phone_set.tying)[1:]
        parents = monophone_of_states(phone_set)[own]
        for states in (own[parents == parent] for parent in np.unique(parents)):
            pooled = np.average(weights[states], axis=0, weights=model.state_counts[states] + 1)
            weights[states] += _MONOPHONE_SHARE * (pooled - weights[states])
    return replace(model, weights=weights)
