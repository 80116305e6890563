"""The updates of network training. Replicas train side by side from the same start, and are then averaged."""

import pickle
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from dashvox.training.augmentation.examples import BATCH, STEPS, Batch, examples_in
from dashvox.training.common.workspace import Workspace, fetch, fingerprint, is_whole, store
from dashvox.training.net.mmi import Mmi, numerator_occupancies
from dashvox.training.net.muon import Muon
from dashvox.training.net.tasks import Task
from dashvox.training.net.trainable import TrainableModel

MMI_WEIGHT = 0.7  # in the loss of the mixtures; the rest goes to each step's cross-entropy
_SOFTMAX_WEIGHT = 0.3  # of the softmax layer's loss beside the mixtures'. It gives a gradient where they give none.
_AVERAGING_INTERVAL = 100  # updates
_WARM_UP_UPDATES = 100
_DECAYING_SHARE = 0.6  # the learning rate falls to nothing over this last part of the training
_GOLDEN_RATIO = (5**0.5 - 1) / 2  # spreads the tasks' turns evenly


@dataclass(frozen=True)
class Run:
    """Some of the updates of a training."""

    tasks: tuple[Task, ...]
    updates: range
    total_updates: int  # of the learning-rate schedule
    seed: tuple[int, ...]
    replicas: int
    rate_scale: float = 1.0
    teacher: Path | None = None  # a stored `TrainableModel`, whose posteriors are the first language's targets
    mixture_rate_scale: float = 1.0  # for the codebook and the mixture weights, on top of `rate_scale`


def train(workspace: Workspace, title: str, model: TrainableModel, run: Run) -> TrainableModel:
    """The work folder keeps the state after the latest averaging, from which an interrupted run goes on."""
    start = [zlib.crc32(parameter.detach().numpy().tobytes()) for parameter in model.parameters()]
    progress = workspace.folder / "steps" / f"updates-{fingerprint(start, run)}"
    done, trainer = run.updates.start, Trainer(model, run.rate_scale, run.mixture_rate_scale)
    if is_whole(progress):
        done, trainer = fetch(progress)
    for first in workspace.track(title, range(done, run.updates.stop, _AVERAGING_INTERVAL)):
        part = replace(run, updates=range(first, min(first + _AVERAGING_INTERVAL, run.updates.stop)))
        work = partial(_train_replica, part, pickle.dumps(trainer))
        trainers, losses = zip(*map(pickle.loads, workspace.run(work, range(run.replicas))), strict=True)
        trainer = trainers[0]
        average_into_first([own.model for own in trainers])
        store(progress, (part.updates.stop, trainer))
        workspace.log(f"update {part.updates.stop}: cross-entropy {np.mean(losses):.3f}")
    return trainer.model


@torch.no_grad()
def average_into_first(models: Sequence[TrainableModel]) -> None:
    for parameters in zip(*(model.parameters() for model in models), strict=True):
        parameters[0].copy_(torch.stack(parameters).mean(0))


class Trainer:
    """A model with its optimisers."""

    def __init__(self, model: TrainableModel, rate_scale: float, mixture_rate_scale: float = 1.0) -> None:
        self.model, self.updates = model, 0
        network, mixtures = model.network, model.mixtures
        groups: list[dict[str, object]] = [{"params": [network.weights[-1], *network.biases], "lr": 1e-3}]
        groups += [{"params": list(layer.parameters()), "lr": 4e-3} for layer in model.output_layers]
        if mixtures:
            groups += [{"params": [mixtures.means], "lr": 4e-3 * mixture_rate_scale}]
            groups += [{"params": [mixtures.log_variances], "lr": 1e-3 * mixture_rate_scale}]
            groups += [{"params": list(mixtures.logits), "lr": 2e-2 * mixture_rate_scale, "eps": 1e-12}]
        self.optimisers = [
            Muon(list(network.weights)[:-1], lr=3e-3, weight_decay=0.05, momentum=0.9),
            torch.optim.Adam(groups, betas=(0.9, 0.98), fused=True),
        ]
        for optimiser in self.optimisers:
            for group in optimiser.param_groups:
                group["peak_lr"] = rate_scale * group["lr"]

    def step(self, rate_share: float) -> None:
        """The optimisers start without momentum, so each trainer warms up."""
        self.updates += 1
        nn.utils.clip_grad_norm_(list(self.model.parameters()), 2.0)
        for optimiser in self.optimisers:
            for group in optimiser.param_groups:
                group["lr"] = min(self.updates / _WARM_UP_UPDATES, 1) * rate_share * group["peak_lr"]
            optimiser.step()
            optimiser.zero_grad()


def _train_replica(run: Run, packed: bytes, replica: int) -> bytes:
    """Returns the trainer and its mean cross-entropy. They travel as bytes, or PyTorch would share their tensors."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    trainer, losses = pickle.loads(packed), []
    rng = np.random.default_rng([*run.seed, run.updates.start, replica])
    mmis, turns = [Mmi(task.bigram, task.priors) for task in run.tasks], np.cumsum([task.share for task in run.tasks])
    for update in run.updates:
        turn = int(np.searchsorted(turns, update * _GOLDEN_RATIO % 1 * turns[-1]))
        task = run.tasks[turn]
        batch = examples_in(task.material, trainer.model.network.timing).batch(BATCH, STEPS, rng)
        teacher = _teacher_in(run.teacher) if run.teacher and not task.language else None
        losses.append(accumulate_gradient(trainer.model, task.language, batch, mmis[turn], teacher))
        trainer.step(min(1, (1 - update / run.total_updates) / _DECAYING_SHARE))
    return pickle.dumps((trainer, float(np.mean(losses))))


@lru_cache(maxsize=1)
def _teacher_in(file: Path) -> TrainableModel:
    return fetch(file)


def accumulate_gradient(
    model: TrainableModel, language: int, batch: Batch, mmi: Mmi, teacher: TrainableModel | None = None
) -> float:
    """Returns the cross-entropy against the labels, by the mixtures if there are any.

    With respect to the log likelihoods, every gradient here is a difference of posteriors.
    """
    windows, states = torch.from_numpy(batch.windows), torch.from_numpy(batch.states)
    scales = torch.from_numpy(batch.taught)[..., None] / batch.states.size
    features, targets = model.network(windows), teacher.posteriors(windows, mmi.priors) if teacher else None
    scores, gradients = [], []
    if model.output_layers:
        scores.append(model.output_layers[language].logits(features, mmi.priors))
        posteriors = scores[-1].detach().softmax(2)
        right = posteriors.gather(2, states[..., None])
        gradient = posteriors.scatter_(2, states[..., None], right - 1) if targets is None else posteriors.sub_(targets)
        gradients.append(gradient.mul_((scales * (_SOFTMAX_WEIGHT if model.mixtures else 1)).to(gradient.dtype)))
    if model.mixtures:
        scores.append(model.mixtures(features, language))
        gradient, right = sequence_gradient(scores[-1].detach(), states, mmi, targets)
        gradients.append(gradient.div_(scores[-1].detach()).mul_(scales))
    torch.autograd.backward(scores, gradients)
    return float(-right.float().add(1e-30).log().numpy()[batch.taught].mean())


def sequence_gradient(likelihoods: Tensor, states: Tensor, mmi: Mmi, targets: Tensor | None) -> tuple[Tensor, Tensor]:
    """The gradient of MMI and cross-entropy by the log likelihoods, and the posteriors of the labelled states.

    A teacher's `targets` take the labels' place in the cross-entropy.
    """
    posteriors = likelihoods * mmi.priors
    right = posteriors.div_(posteriors.sum(2, keepdim=True)).gather(2, states[..., None])
    gradient = posteriors if targets is None else posteriors.sub_(targets)
    gradient.lerp_(mmi.denominator_occupancies(likelihoods), MMI_WEIGHT)
    candidates, occupancies = numerator_occupancies(likelihoods, states)
    return gradient.scatter_add_(2, candidates, occupancies.mul_(-1 if targets is None else -MMI_WEIGHT)), right
