"""Fine-tunes a `net` model to a group of speakers or a microphone, while it rehearses other speech."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch

from dashvox.acoustics.interpolation import interpolated
from dashvox.acoustics.model import Model
from dashvox.acoustics.transform import NetTransform
from dashvox.training.augmentation.examples import BATCH, STEPS, Augmentation, examples_in
from dashvox.training.common.shards import Shard
from dashvox.training.common.workspace import Workspace
from dashvox.training.net.options import NetOptions
from dashvox.training.net.rounding import narrowed
from dashvox.training.net.tasks import Speech, Task, make_tasks
from dashvox.training.net.trainable import TrainableModel
from dashvox.training.net.trainer import Run, train

_RATE_SCALE = 0.6  # times a first training's learning rates
_REHEARSED_SHARE = 0.3  # of the updates


@dataclass(frozen=True)
class FineTuned:
    start: Model
    end: Model
    windows: torch.Tensor  # show what the layers' inputs are like

    def averaged(self, share: float) -> Model:
        """`share` of the way from the start. Its tables are as large as those of the start."""
        network = self.end.transform
        assert isinstance(network, NetTransform)
        unrounded = replace(network, layers=tuple(replace(layer, bits=8) for layer in network.layers))
        model = interpolated(self.start, replace(self.end, transform=unrounded), share)
        assert isinstance(model.transform, NetTransform)
        is_compact = any(layer.bits == 4 for layer in network.layers)
        return replace(model, transform=narrowed(model.transform, self.windows)) if is_compact else model


def fine_tune(
    workspace: Workspace,
    model: Model,
    shards: Sequence[Shard],
    rehearsed: Sequence[Sequence[Shard]],
    noises: Sequence[Path],
    updates: int,
) -> FineTuned:
    """Some updates are on the `rehearsed` corpora. Only the network changes.

    Adam would move the mixture weights of a state that the speech lacks as fast as any others, and with no evidence.
    """
    torch.manual_seed(0)
    trainable, timing = TrainableModel.of(model), model.transform.timing
    assert trainable.mixtures

    def task(own: Sequence[Shard], share: float) -> Task:
        name = own[0].language
        speech, languages = {name: Speech(own, model)}, {name: trainable.languages[name]}
        (made,) = make_tasks(
            workspace, speech, noises, languages, model.mean_prior, timing, Augmentation(), share, updates // 2
        )
        return replace(made, language=list(model.languages).index(name))

    tasks = [task(shards, 1 - _REHEARSED_SHARE)]
    tasks += [task(own, _REHEARSED_SHARE / len(rehearsed)) for own in rehearsed]
    if model.packing.kept_weights:
        trainable.mixtures.keep(model.packing.kept_weights)
    run = Run(tuple(tasks), range(updates), updates, (0,), NetOptions.replicas, _RATE_SCALE, mixture_rate_scale=0)
    trainable = train(workspace, "Fine-tuning", trainable, run)
    assert trainable.mixtures
    codebook, weights = trainable.mixtures.export(model.state_counts, model.codebook.sharpness)
    end = replace(model, transform=trainable.network.export(), codebook=codebook, weights=weights)
    batches = (examples_in(own.material, timing).batch(4 * BATCH, STEPS, np.random.default_rng(0)) for own in tasks)
    windows = torch.from_numpy(np.concatenate([batch.windows for batch in batches], axis=1))
    return FineTuned(model, replace(end, former_identities=model.identities()), windows)
