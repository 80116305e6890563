"""Trains a semi-continuous `net` model from nothing, in one stage or several. docs/training.md describes the phases."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import torch

from dashvox.acoustics.frontend import FOREGROUND_SPAN
from dashvox.acoustics.model import Model, Tuning
from dashvox.acoustics.packing import Packing
from dashvox.training.augmentation.examples import BATCH, STEPS, examples_in
from dashvox.training.common.workspace import Workspace, fingerprint, store
from dashvox.training.net.checkpoint import Checkpoint
from dashvox.training.net.network import TIMING, Network, residual_shapes
from dashvox.training.net.options import NetOptions
from dashvox.training.net.scorers import OutputLayer
from dashvox.training.net.seeding import add_mixtures
from dashvox.training.net.tasks import Speech, Task, align_speech, make_tasks, tie_states
from dashvox.training.net.trainable import NET_TUNING, TrainableModel, numbered_together
from dashvox.training.net.trainer import Run, train

_SHARPNESS = 0.4
_LEAST_BEST = 16


def first_checkpoint(
    workspace: Workspace, speech: Mapping[str, Speech], options: NetOptions, teacher: TrainableModel | None
) -> Checkpoint:
    """Random weights, for the states of the teacher or of newly grown trees."""
    first = next(iter(speech))
    corpora = {name: align_speech(workspace, own) for name, own in speech.items()}
    languages = tie_states(speech, corpora, options.states)
    mean_prior = speech[first].aligner.mean_prior
    if teacher:
        languages[first], mean_prior = teacher.languages[first], teacher.mean_prior
    torch.manual_seed(options.seed)
    layers = [OutputLayer(own.state_count) for own in languages.values()]
    network = Network(residual_shapes(*options.channels), TIMING)
    return Checkpoint(TrainableModel(mean_prior, languages, network, layers), 0, options)


def tasks_of(
    workspace: Workspace, start: Checkpoint, speech: Mapping[str, Speech], noises: Sequence[Path]
) -> tuple[Task, ...]:
    model, options = start.model, start.options
    acoustics = model.languages, model.mean_prior, model.network.timing
    return make_tasks(workspace, speech, noises, *acoustics, options.augmentation, options.main_share, options.updates)


def train_until(
    workspace: Workspace, start: Checkpoint, tasks: tuple[Task, ...], until: int, teacher: TrainableModel | None
) -> Checkpoint:
    model, options, teacher_file = start.model, start.options, stored_teacher(workspace, teacher)
    borders = {options.quantised_from, options.joint_from, options.sparse_from}
    borders = {start.update, until} | {update for update in borders if start.update < update < until}
    for first, end in pairwise(sorted(borders)):
        _begin_phase(model, first, tasks, options)
        run = Run(tasks, range(first, end), options.updates, (options.seed,), options.replicas)
        run = replace(run, teacher=teacher_file, mixture_rate_scale=options.mixture_rate_scale)
        model = train(workspace, "Network and codebook" if model.mixtures else "Network", model, run)
    return Checkpoint(model, until, options)


def stored_teacher(workspace: Workspace, teacher: TrainableModel | None) -> Path | None:
    if not teacher:
        return None
    file = workspace.folder / "steps" / f"teacher-{fingerprint(teacher.network.weights[-1].tolist())}"
    store(file, teacher)
    return file


def _begin_phase(model: TrainableModel, update: int, tasks: Sequence[Task], options: NetOptions) -> None:
    """Makes the changes to the model that are due at `update`, unless they have been made."""
    if update >= options.quantised_from:
        if options.kept_weights:
            model.network.narrow()
        if not model.network.is_clipped:
            examples = examples_in(tasks[0].material, model.network.timing)
            model.network.calibrate(
                torch.from_numpy(examples.batch(4 * BATCH, STEPS, np.random.default_rng(2)).windows)
            )
    if update >= options.joint_from and not model.mixtures:
        add_mixtures(
            model, tasks, options.gaussians, _tuning(options).best_gaussians, min(options.updates // 8 + 16, 300)
        )
    if update >= options.sparse_from and options.kept_weights and model.mixtures and not model.mixtures.dropped:
        model.mixtures.keep(options.kept_weights)


def export(checkpoint: Checkpoint, tasks: Sequence[Task]) -> Model:
    """The model still lacks its confidence model and its state means."""
    model, options = checkpoint.model, checkpoint.options
    assert model.mixtures
    shares = np.array([task.share for task in tasks])
    steps = shares / shares.sum() * min(options.updates, NetOptions.updates) * BATCH * STEPS
    own = [count * task.priors for count, task in zip(steps, tasks, strict=True)]
    counts = np.concatenate([[sum(each[0] for each in own)], *(each[1:] for each in own)])
    codebook, weights = model.mixtures.export(counts, _SHARPNESS)
    return Model(
        model.mean_prior,
        model.network.export(),
        codebook,
        weights,
        counts,
        numbered_together(model.languages),
        _tuning(options),
        foreground_span=FOREGROUND_SPAN,
        packing=Packing(options.kept_weights, gaussian_bits=8) if options.kept_weights else Packing(),
    )


def _tuning(options: NetOptions) -> Tuning:
    return for_smaller_codebook(NET_TUNING, options.gaussians / NetOptions.gaussians)


def for_smaller_codebook(tuning: Tuning, share: float) -> Tuning:
    """Fewer Gaussians are for a small device, so a step then mixes fewer, and the search keeps fewer tokens."""
    share = min(max(share, 0.5), 1)
    best = min(max(round(share * tuning.best_gaussians), _LEAST_BEST), tuning.best_gaussians)
    active, beam = share * tuning.active_per_label, (1 + share) / 2 * tuning.beam
    return replace(tuning, best_gaussians=best, active_per_label=active, beam=beam)
