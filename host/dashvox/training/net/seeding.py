"""A first codebook and mixture weights, fitted to a network's features by maximum likelihood."""

from collections.abc import Sequence

import numpy as np
import torch

from dashvox.acoustics.codebook import Codebook, concatenate
from dashvox.acoustics.model import PAUSE_STATE
from dashvox.acoustics.transform import FEATURES
from dashvox.aliases import Array
from dashvox.training.augmentation.examples import BATCH, STEPS, examples_in
from dashvox.training.common.lbg import grow_codebook
from dashvox.training.common.mixtures import smooth_weights, state_counts
from dashvox.training.common.moments import Moments
from dashvox.training.common.regrouping import merge_nearest
from dashvox.training.lda import projection
from dashvox.training.net.scorers import TRAINING_BEST, TRAINING_SHARPNESS, Mixtures
from dashvox.training.net.tasks import Task
from dashvox.training.net.trainable import TrainableModel, speech_states

_GAUSSIANS_PER_SILENCE_GAUSSIAN = 42  # at most
_EM_ITERATIONS = 3


@torch.no_grad()
def add_mixtures(model: TrainableModel, tasks: Sequence[Task], gaussians: int, best: int, batches: int) -> None:
    """Each state starts with a Gaussian, and silence with several. The nearest are merged if that is too many."""
    rng, sizes = np.random.default_rng(2), speech_states(model.languages)
    samples = [_sample(model, task, batches if task is tasks[0] else batches // 2, rng) for task in tasks]
    offsets = np.cumsum([0, *sizes])
    states = np.concatenate([own + offset * (own > 0) for (_, own), offset in zip(samples, offsets, strict=False)])
    features = np.vstack([own for own, _ in samples])

    matrix, offset = _whitening(features, states, 1 + sum(sizes))
    model.network.map_features(matrix, offset)
    for layer in model.output_layers:
        layer.follow(matrix, offset)
    features = (features @ matrix.T + offset).astype(np.float32)

    speech = (
        Moments.zeros(1 + sum(sizes), FEATURES).add(features, states).gaussians().pick(np.arange(1, 1 + sum(sizes)))
    )
    room = min(len(speech), gaussians - max(gaussians // _GAUSSIANS_PER_SILENCE_GAUSSIAN, 1))
    speech = merge_nearest(speech, np.zeros((len(speech), 0)), room)[0]
    both = concatenate([grow_codebook(features[states == PAUSE_STATE], gaussians - room, rng), speech])
    codebook = Codebook(both.means, both.covariances, both.counts, TRAINING_SHARPNESS)

    weights = list[Array]()
    by_language = np.split(features, np.cumsum([len(own) for _, own in samples])[:-1])
    for phone_set, own_features, (_, own_states) in zip(model.languages.values(), by_language, samples, strict=True):
        scores = codebook.best(own_features, min(best, TRAINING_BEST))
        own = np.full((phone_set.state_count, gaussians), 1 / gaussians, np.float32)
        for _ in range(_EM_ITERATIONS):
            own = smooth_weights(state_counts(*scores, own_states, own), phone_set)
        weights.append(own[1:] if weights else own)
    model.mixtures = Mixtures(codebook, np.vstack(weights), sizes, best)


def _sample(model: TrainableModel, task: Task, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Features and their states."""
    examples, features, states = examples_in(task.material, model.network.timing), [], []
    for batch in (examples.batch(BATCH, STEPS, rng) for _ in range(count)):
        features.append(model.network(torch.from_numpy(batch.windows)).numpy()[batch.taught])
        states.append(batch.states[batch.taught])
    return np.vstack(features), np.concatenate(states)


def _whitening(features: Array, states: Array, state_count: int) -> tuple[Array, Array]:
    """LDA and MLLT, after which diagonal Gaussians fit the features."""
    lda = projection.estimate_lda(projection.Scatter.of(features, states, state_count))
    moments = Moments.zeros(state_count, FEATURES, full=True).add(features @ lda.lda.T + lda.offset, states)
    rotated = projection.rotate(lda, projection.estimate_mllt(moments))
    return rotated.lda, rotated.offset
