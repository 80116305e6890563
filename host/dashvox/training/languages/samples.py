"""A fixed number of augmented, labelled feature vectors per language, for training that leaves the transform alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from dashvox.acoustics.frontend import HOP_SAMPLES
from dashvox.acoustics.model import Model
from dashvox.aliases import Array
from dashvox.corpus import load_samples
from dashvox.training.augmentation.aligned import align_corpus
from dashvox.training.augmentation.effects import make_noise_bank
from dashvox.training.augmentation.examples import Augmentation, Material
from dashvox.training.common.shards import Shard, extract_features
from dashvox.training.common.workspace import Workspace, fetch, fingerprint, store

_COPIES = 3
_PIECES = 4
_EXAMPLE_FRAMES = 300
_MOST_STEPS, _ENOUGH_STEPS = 600_000, 100_000  # the second is enough for the largest codebook
MOST_REPEATS = 8  # of a small corpus
_AUGMENTATION = Augmentation(short_cuts=0.5, noisy=0.6, masked=0.0, second_voice=0.0)


@dataclass(frozen=True)
class Sample:
    features: Array
    states: Array
    worth: float  # steps of real speech per step here; less than one if the corpus was used several times
    failed: list[str]  # the utterances that did not align


def most_steps(model: Model, shards: Sequence[Shard]) -> int:
    """Of a sample, if all of this speech aligns. Little of it is read, as the answer has an upper limit."""
    steps, samples_per_step = 0, HOP_SAMPLES * model.transform.timing.stride
    for samples in load_samples(utterance for shard in shards for utterance in shard.utterances):
        if (steps := steps + MOST_REPEATS * len(samples) // samples_per_step) >= _ENOUGH_STEPS:
            break
    return steps


def draw_sample(workspace: Workspace, model: Model, shards: Sequence[Shard], noises: Sequence[Path]) -> Sample:
    """`model` aligns the speech too."""
    key = [shard.folder.name for shard in shards], noises, model.weights.tobytes()
    return workspace.step("sample", key, partial(_draw, workspace, model, shards, noises))


def _draw(workspace: Workspace, model: Model, shards: Sequence[Shard], noises: Sequence[Path]) -> Sample:
    extract_features(workspace, shards, _COPIES)
    folder = workspace.folder / f"sampling-{fingerprint([shard.folder.name for shard in shards])}"
    phone_set = model.languages[shards[0].language]
    aligned = align_corpus(workspace, shards, model, phone_set, _COPIES, folder)
    noise_bank = make_noise_bank(noises, shards, clips=min(6, 2 * len(shards)))
    store(
        folder / "material",
        (
            model.transform,
            Material(aligned, noise_bank, model.mean_prior, model.foreground_span, phone_set, _AUGMENTATION),
        ),
    )
    real_steps = (
        sum(spoken.edges[-1] - spoken.edges[0] for spoken in aligned.utterances) // model.transform.timing.stride
    )
    work = partial(_augment, file=folder / "material", steps=min(_MOST_STEPS, MOST_REPEATS * real_steps) // _PIECES)
    features, states = map(np.concatenate, zip(*workspace.map("Augmenting", work, range(_PIECES)), strict=True))
    return Sample(features, states, min(1.0, real_steps / len(states)), aligned.failed)


def _augment(piece: int, file: Path, steps: int) -> tuple[Array, Array]:
    transform, material = fetch(file)
    examples, rng = material.examples(transform.timing), np.random.default_rng([4, piece])
    length = _EXAMPLE_FRAMES // transform.timing.stride
    drawn = [examples.labelled_frames(length, rng) for _ in range(steps // length + 1)]
    features = np.vstack([transform.apply(frames)[:length] for frames, _, _ in drawn])
    return features, np.concatenate([states for _, states, _ in drawn])
