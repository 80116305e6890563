"""A trained model's opinion of staged examples, for a student to learn.

A teacher costs more than a small student does. So its batches are kept, and come round again.
"""

from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from dashvox.acoustics.model import Model
from dashvox.acoustics.transform import NetTransform
from dashvox.aliases import Array
from dashvox.training.common.workspace import cached, fetch, fingerprint, store
from dashvox.training.net.network import Mixtures, Network, trainable_mixtures
from dashvox.training.staging.examples import BATCH, STEPS, Batch, examples_in

_KEPT_BATCHES = 2000  # 43 hours, in 2 GB


class _Marked(NamedTuple):
    batch: Batch
    best: Array  # the teacher's Gaussians of each step
    densities: Array


@dataclass(frozen=True)
class Teacher:
    """Of a model's first language, whose states the student must share."""

    folder: Path
    material: Path

    @classmethod
    def of(cls, model: Model, material: Path) -> "Teacher":
        folder = material.parent / f"teacher-{fingerprint(material.name, model.identity())}"
        store(folder / "model", model)
        return cls(folder, material)

    @torch.no_grad()
    def batch(self, number: int) -> tuple[Batch, Tensor]:
        """With the likelihood of each state, (steps, size, states), less a factor of the step."""
        number %= _KEPT_BATCHES
        batch, best, densities = cached(self.folder / str(number), partial(self._mark, number))
        likelihoods = functional.embedding_bag(
            torch.from_numpy(best).long(),
            _modules(self.folder)[2],
            per_sample_weights=torch.from_numpy(densities).float(),
            mode="sum",
        )
        return batch._replace(windows=batch.windows.astype(np.float32)), likelihoods.unflatten(0, batch.states.shape)

    def _mark(self, number: int) -> _Marked:
        network, mixtures, _ = _modules(self.folder)
        batch = examples_in(self.material, network.timing).batch(BATCH, STEPS, np.random.default_rng([5, number]))
        best, densities = mixtures.best(network(torch.from_numpy(batch.windows)))
        halved = batch._replace(windows=batch.windows.astype(np.float16))
        return _Marked(halved, best.numpy().astype(np.uint16), densities.numpy().astype(np.float16))


@lru_cache(maxsize=1)
def _modules(folder: Path) -> tuple[Network, Mixtures, Tensor]:
    """The last is the weights, (Gaussians, states)."""
    model = fetch(folder / "model")
    assert isinstance(model.transform, NetTransform)
    weights = model.weights[: next(iter(model.languages.values())).state_count]
    mixtures = trainable_mixtures(model.codebook, weights, [len(weights) - 1])
    return Network.of(model.transform), mixtures, torch.from_numpy(weights.T.copy())
