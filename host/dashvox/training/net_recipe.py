"""From an aligned corpus to a semi-continuous `net` model."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import nn

from dashvox.codebook import Codebook
from dashvox.model import PAUSE_STATE, Model, PhoneSet, Tuning
from dashvox.training import lda
from dashvox.training.augment import make_noise_bank
from dashvox.training.examples import Material, Staging
from dashvox.training.lbg import grow_codebook
from dashvox.training.mixtures import MixtureCounts, smooth_weights
from dashvox.training.mmi import state_bigram
from dashvox.training.moments import Moments
from dashvox.training.net_rounds import BATCH, STEPS, Learner, Objective, Round, average
from dashvox.training.network import TIMING, Mixtures, Network
from dashvox.training.phonebank import make_phone_bank
from dashvox.training.shards import Shard, extract_features
from dashvox.training.tree import grow_trees
from dashvox.training.workspace import Workspace, cached, fetch, fingerprint, store
from dashvox.transforms import FEATURES

POSITIONS = 2
REPLICAS = 2
_ROUND_UPDATES = 100
_SHARPNESS = 0.5
_TUNING = Tuning(
    best_gaussians=24, beam=40.0, max_active=1000, word_cost=2.0, pause_cost=1.0, skip_cost=1.0, filler_cost=4.0
)


@dataclass(frozen=True)
class NetOptions:
    gaussians: int = 1024
    states: int = 1000
    width: int = 96
    updates: int = 26_000  # of each replica
    joint_share: float = 0.4  # the last part of them, which trains the Gaussians and weights too
    sequence_weight: float = 0.7
    copies: int = 6
    staging: Staging = field(default_factory=Staging)


class NetRecipe:
    def __init__(self, workspace: Workspace, shards: Sequence[Shard], noises: Sequence[Path], aligner: Model) -> None:
        self.workspace, self.shards, self.noises, self.aligner = workspace, shards, noises, aligner
        self.failed: list[str] = []

    def train(self, options: NetOptions) -> Model:
        torch.manual_seed(0)
        material_file = self._gather(options)
        material = fetch(material_file)
        self.failed = material.bank.failed
        state_count = material.phone_set.state_count
        softmax = self.workspace.step(
            "objective", material_file.name, partial(_count_states, material, options.updates)
        )
        joint = replace(softmax, sequence_weight=options.sequence_weight)
        switch = round(options.updates * (1 - options.joint_share))

        key = material_file.name, options
        learner = Learner(Network(options.width), nn.Linear(FEATURES, state_count))
        learner = self._rounds("Network", learner, Round(material_file, softmax, range(switch), options.updates), key)
        learner = self.workspace.step("mixtures", key, partial(_add_mixtures, learner.network, material, options))
        last = Round(material_file, joint, range(switch, options.updates), options.updates)
        learner = self._rounds("Network and codebook", learner, last, key)

        assert isinstance(learner.scorer, Mixtures)
        counts = softmax.shares * options.updates * BATCH * STEPS
        codebook, weights = learner.scorer.export(counts)
        languages = {self.shards[0].language: material.phone_set}
        return Model(material.prior, learner.network.export(), codebook, weights, counts, languages, _TUNING)

    def _gather(self, options: NetOptions) -> Path:
        """Align the corpus, tie its states and make the noises."""
        extract_features(self.workspace, self.shards, options.copies)
        inputs = [shard.folder.name for shard in self.shards], self.aligner.weights.tobytes(), options.copies
        folder = self.workspace.folder / f"bank-{fingerprint(inputs)}"
        shape = PhoneSet.untied(self.aligner.languages[self.shards[0].language].phones, POSITIONS)

        def gather() -> Material:
            make_bank = partial(
                make_phone_bank, self.workspace, self.shards, self.aligner, shape, options.copies, folder
            )
            bank = cached(folder / "bank", make_bank)
            make_noises = partial(make_noise_bank, self.noises, self.shards, clips=min(40, 2 * len(self.shards)))
            noises = cached(folder / f"noises-{fingerprint(self.noises)}", make_noises)
            # Each state starts with a Gaussian of its own, and the pause with several.
            states = min(options.states, options.gaussians - options.gaussians // 64)
            phone_set = grow_trees(bank.moments, shape, states, 600 / self.aligner.transform.timing.stride)
            return Material(bank, noises, self.aligner.mean_prior, phone_set, options.staging)

        path = (
            folder / f"material-{fingerprint(inputs, self.noises, options.states, options.gaussians, options.staging)}"
        )
        cached(path, gather)
        return path

    def _rounds(self, title: str, learner: Learner, whole: Round, key: object) -> Learner:
        """One checkpoint is kept: the latest round's."""
        checkpoint = self.workspace.folder / "steps" / f"rounds-{fingerprint(key, whole.updates)}"
        done, learner = fetch(checkpoint) if checkpoint.exists() else (whole.updates.start, learner)
        for first in self.workspace.track(title, range(done, whole.updates.stop, _ROUND_UPDATES)):
            part = replace(whole, updates=range(first, min(first + _ROUND_UPDATES, whole.updates.stop)))
            work = partial(_train_replica, part, pickle.dumps(learner))
            results = [pickle.loads(result) for result in self.workspace.run(work, range(REPLICAS))]
            learner = average([replica for replica, _ in results])
            store(checkpoint, (part.updates.stop, learner))
            self.workspace.log(
                f"update {part.updates.stop}: cross-entropy {np.mean([loss for _, loss in results]):.3f}"
            )
        return learner


def _train_replica(part: Round, learner: bytes, replica: int) -> bytes:
    """Learners travel as bytes: PyTorch would otherwise make the processes share their tensors."""
    return pickle.dumps(part.train(pickle.loads(learner), replica))


def _count_states(material: Material, updates: int) -> Objective:
    examples, rng = material.examples(TIMING), np.random.default_rng(1)
    states = np.hstack([examples.batch(BATCH, STEPS, rng)[1] for _ in range(min(updates, 600))])
    counts = np.bincount(states.ravel(), minlength=material.phone_set.state_count) + 1
    return Objective(counts / counts.sum(), state_bigram(states, len(counts)), 0.0)


@torch.no_grad()
def _add_mixtures(network: Network, material: Material, options: NetOptions) -> Learner:
    """Fit a codebook and weights to the network's output, by maximum likelihood, for joint training to refine."""
    examples, rng = material.examples(TIMING), np.random.default_rng(2)
    network.calibrate(torch.from_numpy(examples.batch(4 * BATCH, STEPS, rng)[0]))
    batches = (examples.batch(BATCH, STEPS, rng) for _ in range(min(options.updates, 200)))
    pairs = [(network(torch.from_numpy(windows)).flatten(0, 1).numpy(), labels.ravel()) for windows, labels in batches]
    features, states = np.vstack([pair[0] for pair in pairs]), np.concatenate([pair[1] for pair in pairs])
    state_count = material.phone_set.state_count

    whitening = lda.estimate_lda(lda.Scatter.of(features, states, state_count))
    whitened = Moments.zeros(state_count, FEATURES, full=True).add(
        features @ whitening.lda.T + whitening.offset, states
    )
    whitening = lda.rotate(whitening, lda.estimate_mllt(whitened))
    network.get_buffer("rotation").copy_(torch.from_numpy(whitening.lda))
    network.get_buffer("offset").copy_(torch.from_numpy(whitening.offset))
    features = (features @ whitening.lda.T + whitening.offset).astype(np.float32)

    speech = Moments.zeros(state_count, FEATURES).add(features, states).gaussians()
    pauses = grow_codebook(features[states == PAUSE_STATE], options.gaussians - state_count + 1, rng)
    codebook = Codebook(
        np.vstack([pauses.means, speech.means[1:]]),
        np.vstack([pauses.covariances, speech.covariances[1:]]),
        np.concatenate([pauses.counts, speech.counts[1:]]),
        _SHARPNESS,
    )
    weights = np.full((state_count, len(codebook)), 1 / len(codebook), np.float32)
    for _ in range(2):
        counts = MixtureCounts.of(features, states, codebook, weights, _TUNING.best_gaussians, full=False)
        weights = smooth_weights(counts.by_state, material.phone_set)
    return Learner(network, Mixtures(codebook, weights, _TUNING.best_gaussians))
