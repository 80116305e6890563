"""Parts of the training speech, as they are or aligned."""

from collections.abc import Sequence
from pathlib import Path

from tasks import DATA

from dashvox.acoustics.model import Model
from dashvox.adaptation.takes import Aligned, Aligner, Take
from dashvox.adaptation.voice import Voice
from dashvox.corpus import Utterance, read_corpus

ENGLISH_CORPORA = [DATA / "train" / f"en-{name}" for name in ("an4", "crowd", "learners", "read", "studio")]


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
