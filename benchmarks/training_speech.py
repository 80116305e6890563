"""Parts of the training speech: aligned, or as small `lda` models that have heard only some kinds of speaker."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import scipy.signal
from rich.console import Console
from tasks import DATA, NOISES, WORK

from dashvox import SAMPLE_RATE
from dashvox.acoustics.model import Model
from dashvox.acoustics.modelfile import load_model
from dashvox.adaptation.takes import Aligned, Aligner, Take
from dashvox.adaptation.voice import Voice
from dashvox.aliases import Array
from dashvox.corpus import Utterance, load_samples, read_corpus
from dashvox.language.lexicon import look_up
from dashvox.language.words import Word
from dashvox.training.augmentation.aligned import align_corpus
from dashvox.training.calibration.templates import estimate_templates
from dashvox.training.common.shards import make_shards
from dashvox.training.common.workspace import Workspace
from dashvox.training.lda.recipe import LdaOptions, LdaRecipe

ENGLISH_CORPORA = [DATA / "train" / f"en-{name}" for name in ("an4", "crowd", "learners", "read", "studio")]
_READ_UTTERANCES = 16  # of each speaker of en-read
_HIGHEST_MALE_HZ = 145


def corpus(name: str) -> list[Utterance]:
    return read_corpus(DATA / "train" / name)


def write_corpus(folder: Path, utterances: Sequence[Utterance]) -> None:
    files: dict[str, dict[str, object]] = {
        "wav.scp": {u.recording.stem: u.recording for u in utterances},
        "segments": {u.name: f"{u.recording.stem} {u.start_s} {u.end_s or -1}" for u in utterances},
        "text": {u.name: " ".join(u.words) for u in utterances},
        "utt2spk": {u.name: u.speaker for u in utterances},
    }
    for name, lines in files.items():
        (folder / name).write_text("".join(f"{key} {value}\n" for key, value in lines.items()), "utf-8")


def aligner_for(model: Model, takes: Sequence[Take]) -> Aligner:
    return Aligner(model, {word for take in takes for word in take.words}, "en")


def aligned(model: Model, takes: Sequence[Take]) -> list[Aligned]:
    return aligner_for(model, takes).align_all(Voice(model.mean_prior), takes)


def natives(men_only: bool = False) -> list[Utterance]:
    """en-an4 gives a speaker's sex in their name. en-read does not, so there it is told from the pitch."""
    readers = defaultdict(list)
    for utterance in corpus("en-read"):
        readers[utterance.speaker].append(utterance)
    chosen = [own for own in readers.values() if not men_only or _pitch_hz(own[:2]) < _HIGHEST_MALE_HZ]
    spelling = [u for u in corpus("en-an4") if not men_only or u.speaker.startswith("m")]
    return [utterance for own in chosen for utterance in own[:_READ_UTTERANCES]] + spelling


def small_model(utterances: Sequence[Utterance]) -> Model:
    """Its confidence is not fitted."""
    phones = load_model("en-lda").languages["en"].phones
    lexicon = look_up((Word(text, "en") for utterance in utterances for text in utterance.words), {})
    with Workspace(WORK, 2, Console(quiet=True)) as workspace:
        shards = make_shards(sorted(utterances, key=lambda u: u.recording), "en", lexicon, phones, WORK)

        def train() -> Model:
            model = LdaRecipe(workspace, shards, NOISES).train(phones, LdaOptions(gaussians=512, states=800))
            bank = align_corpus(workspace, shards, model, model.languages["en"], 1, WORK / "small")
            return replace(model, templates=estimate_templates(model, model.languages["en"], bank))

        return workspace.step("small", [shard.folder.name for shard in shards], train)


def _pitch_hz(utterances: Sequence[Utterance]) -> float:
    """The median over the louder half of the frames, by autocorrelation."""
    low_pass = scipy.signal.butter(4, 800, fs=SAMPLE_RATE, output="sos")
    samples: Array = scipy.signal.sosfilt(low_pass, np.concatenate(list(load_samples(utterances))))
    frames = samples[: len(samples) // 800 * 800].reshape(-1, 800)
    correlations = np.fft.irfft(np.abs(np.fft.rfft(frames, 2048)) ** 2)
    loud = correlations[correlations[:, 0] > np.median(correlations[:, 0])]
    shortest, longest = SAMPLE_RATE // 350, SAMPLE_RATE // 70
    return SAMPLE_RATE / float(np.median(shortest + loud[:, shortest:longest].argmax(axis=1)))
