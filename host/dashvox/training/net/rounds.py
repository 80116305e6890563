"""One round of network training. Replicas train side by side from the same start, and are then averaged."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.sparse
import torch
from torch import Tensor, nn

from dashvox.acoustics.transform import Timing
from dashvox.aliases import Array
from dashvox.training.net.mmi import Mmi, spoken_occupancies
from dashvox.training.net.muon import Muon
from dashvox.training.net.network import Mixtures, Network, Softmax
from dashvox.training.net.teaching import Teacher
from dashvox.training.staging.examples import BATCH, STEPS, Batch, examples_in

REPLICAS = 2
_WARM_UP_UPDATES = 100
_GOLDEN_RATIO = (5**0.5 - 1) / 2  # spreads the languages' turns evenly
_DECAYING_SHARE = 0.6  # the learning rate falls to nothing over this last part of the training


@dataclass(frozen=True)
class Objective:
    shares: Array  # of each state in the examples
    bigram: scipy.sparse.csr_array
    sequence_weight: float  # of MMI; the rest goes to each step's cross-entropy


@dataclass(frozen=True)
class Lesson:
    """One language."""

    material: Path
    objective: Objective
    share: float = 1.0  # of the updates
    teacher: Teacher | None = None  # its posteriors take the place of the labels


class Learner:
    """The network with its scorer, a plain softmax or the mixtures, and their optimisers."""

    def __init__(self, network: Network, scorer: Softmax | Mixtures, pace: float = 1.0) -> None:
        self.network, self.scorer = network, scorer
        hidden = list(network.weights)[:-1]
        groups: list[dict[str, object]] = [{"params": [network.weights[-1], *network.biases], "lr": 1e-3}]
        if isinstance(scorer, Mixtures):
            groups += [{"params": [scorer.means], "lr": 4e-3}, {"params": [scorer.log_variances], "lr": 1e-3}]
            groups += [{"params": list(scorer.logits), "lr": 2e-2, "eps": 1e-12}]
        else:
            groups += [{"params": list(scorer.parameters()), "lr": 4e-3}]
        self.optimisers = [
            Muon(hidden, lr=3e-3, weight_decay=0.05, momentum=0.9),
            torch.optim.Adam(groups, betas=(0.9, 0.98), fused=True),
        ]
        for optimiser in self.optimisers:
            for group in optimiser.param_groups:
                group["peak_lr"] = pace * group["lr"]

    def parameters(self) -> Iterator[Tensor]:
        yield from self.network.parameters()
        yield from self.scorer.parameters()

    def update(self, pace: float) -> None:
        nn.utils.clip_grad_norm_(list(self.parameters()), 2.0)
        for optimiser in self.optimisers:
            for group in optimiser.param_groups:
                group["lr"] = pace * group["peak_lr"]
            optimiser.step()
            optimiser.zero_grad()


@dataclass(frozen=True)
class Round:
    lessons: tuple[Lesson, ...]
    timing: Timing
    updates: range
    total_updates: int

    def train(self, learner: Learner, replica: int) -> tuple[Learner, float]:
        """Returns the mean cross-entropy too."""
        torch.set_num_threads(1)
        torch.set_flush_denormal(True)
        rng, losses = np.random.default_rng([self.updates.start, replica]), []
        mmis = [Mmi(lesson.objective.bigram, lesson.objective.shares) for lesson in self.lessons]
        turns = np.cumsum([lesson.share for lesson in self.lessons])
        for update in self.updates:
            number = int(np.searchsorted(turns, update * _GOLDEN_RATIO % 1 * turns[-1]))
            lesson, mmi, wanted = self.lessons[number], mmis[number], None
            if lesson.teacher:
                batch, wanted = lesson.teacher.batch(REPLICAS * update + replica)
            else:
                batch = examples_in(lesson.material, self.timing).batch(BATCH, STEPS, rng)
            likelihoods = learner.scorer(learner.network(torch.from_numpy(batch.windows)), number)
            with torch.no_grad():  # by the log likelihoods, every gradient is a difference of posteriors
                posteriors = _posteriors(likelihoods, mmi)
                right = posteriors.gather(2, torch.from_numpy(batch.states)[..., None])
                losses.append(-right.add(1e-30).log().numpy()[batch.taught].mean())
                weight = lesson.objective.sequence_weight
                gradient = _in_sequence(posteriors, mmi, weight)
                if wanted is None:
                    _take_labels(gradient, likelihoods, batch, realign=bool(weight))
                else:
                    gradient -= _in_sequence(_posteriors(wanted, mmi), mmi, weight)
            likelihoods.backward(gradient.div_(likelihoods.detach()).div_(batch.states.size))
            left = 1 - update / self.total_updates
            learner.update(min((update + 1) / _WARM_UP_UPDATES, 1, left / _DECAYING_SHARE))
        return learner, float(np.mean(losses))


def _posteriors(likelihoods: Tensor, mmi: Mmi) -> Tensor:
    joint = likelihoods * mmi.shares[:, 0]
    return joint.div_(joint.sum(2, keepdim=True))


def _in_sequence(posteriors: Tensor, mmi: Mmi, weight: float) -> Tensor:
    """Moves each step's posteriors, in place, towards those among all sequences."""
    if weight:
        posteriors.lerp_(mmi.occupancies((posteriors / mmi.shares[:, 0]).add_(1e-15)), weight)
    return posteriors


def _take_labels(gradient: Tensor, likelihoods: Tensor, batch: Batch, realign: bool) -> None:
    states = torch.from_numpy(batch.states)
    spoken = spoken_occupancies(likelihoods, states) if realign else (states[..., None], torch.ones(*states.shape, 1))
    gradient.scatter_add_(2, spoken[0], -spoken[1]).mul_(torch.from_numpy(batch.taught)[..., None])


def average(learners: Sequence[Learner]) -> Learner:
    result = copy.deepcopy(learners[0])
    with torch.no_grad():
        for mean, *parts in zip(result.parameters(), *(learner.parameters() for learner in learners), strict=True):
            mean.copy_(torch.stack(parts).mean(0))
    return result
