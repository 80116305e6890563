"""Whether a pretrained teacher helps: a network must also predict, from staged speech, what Whisper made of it clean.

The teacher hears a part of en-crowd. Each student is trained on that part with it and without.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import scipy.linalg
import torch
from rich.console import Console
from tasks import NOISES, WORK, heading, row
from torch import Tensor, nn
from training_speech import ENGLISH_CORPORA
from transformers import WhisperFeatureExtractor, WhisperModel

from dashvox import SAMPLE_RATE
from dashvox.acoustics.frontend import FOREGROUND_SPAN, HOP_SAMPLES
from dashvox.acoustics.model import PAUSE_STATE, Model
from dashvox.acoustics.modelfile import load_model
from dashvox.acoustics.transform import FEATURES, NetTransform
from dashvox.aliases import Array
from dashvox.corpus import load_samples
from dashvox.training.common.shards import Shard, extract_features
from dashvox.training.common.workspace import Workspace, cached
from dashvox.training.net.network import TIMING, Network, Softmax, residual_shapes
from dashvox.training.net.rounds import Learner
from dashvox.training.pipeline import Corpus, Sources
from dashvox.training.staging.augment import make_noise_bank
from dashvox.training.staging.examples import BATCH, STEPS, Examples, Material, Rng, Staging, recorded_places
from dashvox.training.staging.phonebank import PhoneBank, Spoken, make_phone_bank

TEACHER = "openai/whisper-base"
SHARDS, COPIES, DIMENSIONS, TEST_BATCHES = 4, 6, 64, 40
STUDENTS = {"narrow, from nothing": 600, "en": 300}  # with their updates
WEIGHTS = 0.0, 3.0  # of the squared error, beside the cross-entropy of the states
_PIECE_SAMPLES, _FRAMES_PER_OUTPUT = 30 * SAMPLE_RATE, 2


def packed(recordings: Iterator[Array]) -> Iterator[list[Array]]:
    """Whisper takes 30 s, however little is in them."""
    piece: list[Array] = []
    for samples in recordings:
        if sum(map(len, piece)) + len(samples) > _PIECE_SAMPLES:
            yield piece
            piece = []
        piece.append(np.pad(samples / (2.0 * np.abs(samples).max()), (0, -len(samples) % (2 * HOP_SAMPLES))))
    yield piece


@torch.no_grad()
def encode(shard: Shard) -> Array:
    """The encoder's last layer, for each of the shard's frames."""
    torch.set_num_threads(1)
    encoder, mel = WhisperModel.from_pretrained(TEACHER).encoder, WhisperFeatureExtractor.from_pretrained(TEACHER)
    outputs = []
    for piece in packed(load_samples(shard.utterances)):
        heard = mel(np.concatenate(piece), sampling_rate=SAMPLE_RATE, return_tensors="pt").input_features
        frames = encoder(heard).last_hidden_state[0].half().numpy().repeat(_FRAMES_PER_OUTPUT, axis=0)
        outputs += np.split(frames, np.cumsum([len(samples) // HOP_SAMPLES for samples in piece]))[:-1]
    return np.vstack([own[1:][: len(mine)] for own, mine in zip(outputs, shard.log_mel(0), strict=True)])


def encoded(shard: Shard) -> Array:
    return cached(shard.folder / "teacher", partial(encode, shard))


def hints_of(outputs: Array, bank: PhoneBank) -> Array:
    """The directions that best tell pairs of phones apart, each of variance 1."""
    pairs = np.zeros(len(outputs), int)
    for spoken in bank.utterances:
        own = np.where(spoken.phones, 256 * np.roll(spoken.phones, 1).astype(int) + spoken.phones, 0)
        pairs[spoken.edges[0] : spoken.edges[-1]] = own.repeat(np.diff(spoken.edges))
    centred = outputs - outputs[pairs > 0].mean(axis=0, dtype=np.float32)
    speech, classes = centred[pairs > 0], np.unique(pairs[pairs > 0], return_inverse=True)[1]
    sums = np.zeros((classes.max() + 1, speech.shape[1]))
    np.add.at(sums, classes, speech)
    directions = scipy.linalg.eigh(sums.T / np.bincount(classes) @ sums, speech.T @ speech)[1][:, -DIMENSIONS:]
    return centred @ (directions * len(speech) ** 0.5).astype(np.float32)


class Traced(Examples):
    """Notes which recorded frame lies behind each step."""

    def __init__(self, plain: Examples) -> None:
        vars(self).update(vars(plain))
        self.places: list[Array] = []

    def perform(self, spoken: Spoken, script: Array, length: int, rng: Rng) -> tuple[Array, Array]:
        self.places.append(recorded_places(spoken, script, length)[0].astype(int)[1 :: TIMING.stride][:STEPS])
        return super().perform(spoken, script, length, rng)


@dataclass(frozen=True)
class Trial:
    model: Model
    taught: Material
    held_out: Material
    hints: Array

    def run(self, choice: tuple[str, float]) -> list[float]:
        (student, weight), rng = choice, np.random.default_rng(0)
        torch.set_num_threads(1)
        torch.manual_seed(0)
        assert isinstance(self.model.transform, NetTransform)
        network = Network.of(self.model.transform) if student == "en" else Network(residual_shapes(64), TIMING)
        network.shapes = [shape._replace(bits=8) for shape in network.shapes]
        learner, updates = Learner(network, Softmax(FEATURES, len(self.model.weights))), STUDENTS[student]
        guess = nn.Linear(network.shapes[-1].inputs, DIMENSIONS)
        optimiser, examples = torch.optim.Adam(guess.parameters(), 5e-3), Traced(self.taught.examples(TIMING))
        for update in range(updates):
            examples.places.clear()
            windows, states, taught = map(torch.from_numpy, examples.batch(BATCH, STEPS, rng))
            *_, hidden, features = (signal[TIMING.delay :] for signal in network.signals(windows))
            loss = -learner.scorer(features).gather(2, states[..., None])[taught].log().mean()
            wanted = torch.from_numpy(self.hints[np.stack(examples.places, 1)])
            errors = (guess(nn.functional.layer_norm(hidden, hidden.shape[2:])) - wanted).square().mean(2)
            (loss + weight * errors[states != PAUSE_STATE].mean()).backward()
            optimiser.step()
            optimiser.zero_grad()
            learner.update(min((update + 1) / 50, 1, (1 - update / updates) / 0.6))
        return self.test(learner)

    @torch.no_grad()
    def test(self, learner: Learner) -> list[float]:
        """Per cent of the steps of speech whose state is right, and whose phone is."""
        examples, rng = self.held_out.examples(TIMING, None), np.random.default_rng(1)
        phones = np.zeros(len(self.model.weights), int)
        phones[examples.phone_set.tying] = np.arange(len(examples.phone_set.phones))[:, None]
        members, right = torch.from_numpy(np.eye(phones.max() + 1, dtype=np.float32)[phones]), list[Tensor]()
        for _ in range(TEST_BATCHES):
            windows, states, _ = map(torch.from_numpy, examples.batch(BATCH, STEPS, rng))
            chances, said = learner.scorer(learner.network(windows))[states > 0], states[states > 0]
            right.append(
                torch.stack([chances.argmax(1) == said, (chances @ members).argmax(1) == members[said].argmax(1)])
            )
        return (100 * torch.cat(right, 1).float().mean(1)).tolist()


def material_of(workspace: Workspace, model: Model, shards: Sequence[Shard], name: str) -> Material:
    extract_features(workspace, shards, COPIES)
    bank = make_phone_bank(workspace, shards, load_model("en-lda"), model.languages["en"], COPIES, WORK / name)
    noises = make_noise_bank(NOISES, shards, clips=10)
    return Material(bank, noises, model.mean_prior, FOREGROUND_SPAN, model.languages["en"], Staging())


def main() -> None:
    model = load_model("en")
    with Workspace(WORK, 2, Console(quiet=True)) as workspace:
        corpus = Corpus(workspace, Sources(ENGLISH_CORPORA), "en", model.languages["en"].phones)
        shards = [own for own in corpus.shards if all(u.speaker.startswith("en-crowd/") for u in own.utterances)]
        taught = material_of(workspace, model, shards[:SHARDS], "teacher-taught")
        held_out = material_of(workspace, model, corpus.held_out_shards(), "teacher-held-out")
        hints = hints_of(np.vstack(list(workspace.run(encoded, shards[:SHARDS]))), taught.bank)
        heading(f"Student, on {len(hints) / 6000:.0f} minutes", "Teacher's weight", "States right", "Phones right")
        choices = list(product(STUDENTS, WEIGHTS))
        for choice, scores in zip(
            choices, workspace.run(Trial(model, taught, held_out, hints).run, choices), strict=True
        ):
            row(*choice, *scores)


if __name__ == "__main__":
    main()
