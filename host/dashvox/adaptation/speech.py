"""Opens a model and transcribed speech together."""

from pathlib import Path

from dashvox.acoustics.modelfile import covering_model, load_model
from dashvox.adaptation.takes import Aligned, Aligner, Take, load_takes
from dashvox.adaptation.voice import Voice
from dashvox.corpus import Utterance, read_corpus
from dashvox.errors import DashvoxError
from dashvox.training.common.alignment import NOTHING_FITS

MOST_UTTERANCES = 2000  # more are thinned out evenly


def open_speech(
    model: str | None, utterances: list[Utterance], language: str, lexicons: list[Path] | None
) -> tuple[Aligner, list[Take]]:
    chosen = utterances[:: -(-len(utterances) // MOST_UTTERANCES)]
    words = {word for utterance in chosen for word in utterance.words}
    return Aligner(load_model(model or covering_model({language})), words, language, lexicons or ()), load_takes(chosen)


def aligned_speech(
    model: str | None, data: Path, language: str, lexicons: list[Path] | None
) -> tuple[Aligner, list[Aligned]]:
    aligner, takes = open_speech(model, read_corpus(data), language, lexicons)
    if not (aligned := aligner.align_all(Voice(aligner.model.mean_prior), takes)):
        raise DashvoxError(f"{data}: {NOTHING_FITS}")
    return aligner, aligned
