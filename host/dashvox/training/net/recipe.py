"""From an aligned corpus to a semi-continuous `net` model."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import torch

from dashvox.acoustics.codebook import Codebook
from dashvox.acoustics.frontend import FOREGROUND_SPAN
from dashvox.acoustics.model import PAUSE_STATE, Model, PhoneSet, Tuning
from dashvox.acoustics.transform import FEATURES
from dashvox.errors import DashvoxError
from dashvox.training.common.lbg import grow_codebook
from dashvox.training.common.mixtures import MixtureCounts, smooth_weights
from dashvox.training.common.moments import Moments
from dashvox.training.common.shards import Shard, extract_features
from dashvox.training.common.tree import grow_trees
from dashvox.training.common.workspace import Workspace, cached, fetch, fingerprint, store
from dashvox.training.lda import projection
from dashvox.training.net.mmi import state_bigram
from dashvox.training.net.network import (
    TIMING,
    TRAINING_BEST,
    TRAINING_SHARPNESS,
    Mixtures,
    Network,
    Softmax,
    residual_shapes,
    trainable_mixtures,
)
from dashvox.training.net.rounds import REPLICAS, Learner, Lesson, Objective, Round, average
from dashvox.training.staging.augment import make_noise_bank
from dashvox.training.staging.examples import BATCH, STEPS, Examples, Material, Staging
from dashvox.training.staging.phonebank import make_phone_bank

POSITIONS = 2
_ROUND_UPDATES = 100
_SHARPNESS = 0.4
_TUNING = Tuning(
    best_gaussians=32, beam=40.0, max_active=1000, word_cost=2.0, pause_cost=1.0, skip_cost=0.3, filler_cost=4.5
)


@dataclass(frozen=True)
class NetOptions:
    gaussians: int = 1024
    states: int = 1000
    width: int = 96
    stride: int = TIMING.stride  # frames per step
    updates: int = 15_000  # of each replica
    joint_share: float = 0.4  # the last part of them, which trains the Gaussians and weights too
    sequence_weight: float = 0.7
    copies: int = 6
    staging: Staging = field(default_factory=Staging)


def gather_material(
    workspace: Workspace, shards: Sequence[Shard], noises: Sequence[Path], aligner: Model, options: NetOptions
) -> Path:
    """Aligns the corpus, ties its states and makes the noises."""
    extract_features(workspace, shards, options.copies)
    inputs = [shard.folder.name for shard in shards], aligner.weights.tobytes(), options.copies
    folder = workspace.folder / f"bank-{fingerprint(inputs)}"
    shape = PhoneSet.untied(aligner.languages[shards[0].language].phones, POSITIONS)

    def gather() -> Material:
        bank = cached(
            folder / "bank", partial(make_phone_bank, workspace, shards, aligner, shape, options.copies, folder)
        )
        make_noises = partial(make_noise_bank, noises, shards, clips=min(40, 2 * len(shards)))
        noise_bank = cached(folder / f"noises-{fingerprint(noises)}", make_noises)
        # Each state starts with a Gaussian of its own, and the pause with several.
        states = min(options.states, options.gaussians - options.gaussians // 64)
        phone_set = grow_trees(bank.moments, shape, states, 600 / aligner.transform.timing.stride)
        if phone_set.state_count >= options.gaussians:
            raise DashvoxError(f"the net needs a Gaussian for each state; pass --gaussians {2 * phone_set.state_count}")
        return Material(bank, noise_bank, aligner.mean_prior, FOREGROUND_SPAN, phone_set, options.staging)

    path = folder / f"material-{fingerprint(inputs, noises, options.states, options.gaussians, options.staging)}"
    cached(path, gather)
    return path


def train_network(workspace: Workspace, material_file: Path, options: NetOptions) -> Model:
    torch.manual_seed(0)
    material, timing = fetch(material_file), TIMING._replace(stride=options.stride)
    key = material_file.name, options
    softmax = workspace.step("objective", key, partial(count_states, material.examples(timing), options.updates))
    joint = replace(softmax, sequence_weight=options.sequence_weight)
    switch = round(options.updates * (1 - options.joint_share))

    first = Round((Lesson(material_file, softmax),), timing, range(switch), options.updates)
    learner = Learner(
        Network(residual_shapes(options.width), timing), Softmax(FEATURES, material.phone_set.state_count)
    )
    learner = run_rounds(workspace, "Network", learner, first, key)
    learner = workspace.step(
        "mixtures", key, partial(_add_mixtures, learner.network, material.examples(timing), options)
    )
    last = replace(first, lessons=(Lesson(material_file, joint),), updates=range(switch, options.updates))
    learner = run_rounds(workspace, "Network and codebook", learner, last, key)

    assert isinstance(learner.scorer, Mixtures)
    counts = softmax.shares * options.updates * BATCH * STEPS
    codebook, weights = learner.scorer.export(counts)
    codebook = replace(codebook, sharpness=_SHARPNESS)
    languages = {material.bank.utterances[0].language: material.phone_set}
    transform = learner.network.export()
    return Model(
        material.prior, transform, codebook, weights, counts, languages, _TUNING, foreground_span=material.span
    )


def run_rounds(workspace: Workspace, title: str, learner: Learner, whole: Round, key: object) -> Learner:
    """One checkpoint is kept: the latest round's."""
    checkpoint = workspace.folder / "steps" / f"rounds-{fingerprint(key, whole.updates)}"
    done, learner = fetch(checkpoint) if checkpoint.exists() else (whole.updates.start, learner)
    for first in workspace.track(title, range(done, whole.updates.stop, _ROUND_UPDATES)):
        part = replace(whole, updates=range(first, min(first + _ROUND_UPDATES, whole.updates.stop)))
        work = partial(_train_replica, part, pickle.dumps(learner))
        results = [pickle.loads(result) for result in workspace.run(work, range(REPLICAS))]
        learner = average([replica for replica, _ in results])
        store(checkpoint, (part.updates.stop, learner))
        workspace.log(f"update {part.updates.stop}: cross-entropy {np.mean([loss for _, loss in results]):.3f}")
    return learner


def _train_replica(part: Round, learner: bytes, replica: int) -> bytes:
    """Learners travel as bytes: PyTorch would otherwise make the processes share their tensors."""
    return pickle.dumps(part.train(pickle.loads(learner), replica))


def count_states(examples: Examples, updates: int) -> Objective:
    rng = np.random.default_rng(1)
    states = np.hstack([examples.batch(BATCH, STEPS, rng)[1] for _ in range(min(updates // 4, 600))])
    counts = np.bincount(states.ravel(), minlength=examples.phone_set.state_count) + 1
    return Objective(counts / counts.sum(), state_bigram(states, len(counts)), 0.0)


@torch.no_grad()
def _add_mixtures(network: Network, examples: Examples, options: NetOptions) -> Learner:
    """Fit a codebook and weights to the network's output, by maximum likelihood, for joint training to refine."""
    rng = np.random.default_rng(2)
    network.calibrate(torch.from_numpy(examples.batch(4 * BATCH, STEPS, rng)[0]))
    batches = (examples.batch(BATCH, STEPS, rng) for _ in range(min(options.updates // 8 + 16, 200)))
    pairs = [
        (network(torch.from_numpy(windows)).flatten(0, 1).numpy(), labels.ravel()) for windows, labels, _ in batches
    ]
    features, states = np.vstack([pair[0] for pair in pairs]), np.concatenate([pair[1] for pair in pairs])
    state_count = examples.phone_set.state_count

    whitening = projection.estimate_lda(projection.Scatter.of(features, states, state_count))
    whitened = Moments.zeros(state_count, FEATURES, full=True).add(
        features @ whitening.lda.T + whitening.offset, states
    )
    whitening = projection.rotate(whitening, projection.estimate_mllt(whitened))
    network.get_buffer("rotation").copy_(torch.from_numpy(whitening.lda))
    network.get_buffer("offset").copy_(torch.from_numpy(whitening.offset))
    features = (features @ whitening.lda.T + whitening.offset).astype(np.float32)

    speech = Moments.zeros(state_count, FEATURES).add(features, states).gaussians()
    pauses = grow_codebook(features[states == PAUSE_STATE], options.gaussians - state_count + 1, rng)
    codebook = Codebook(
        np.vstack([pauses.means, speech.means[1:]]),
        np.vstack([pauses.covariances, speech.covariances[1:]]),
        np.concatenate([pauses.counts, speech.counts[1:]]),
        TRAINING_SHARPNESS,
    )
    weights = np.full((state_count, len(codebook)), 1 / len(codebook), np.float32)
    for _ in range(2):
        counts = MixtureCounts.of(features, states, codebook, weights, TRAINING_BEST, full=False)
        weights = smooth_weights(counts.by_state, examples.phone_set)
    return Learner(network, trainable_mixtures(codebook, weights, [state_count - 1]))
