"""Transcribed speech, in any of the layouts that docs/training.md lists."""

from pathlib import Path

from dashvox.corpus.archive import is_archive, read_archive
from dashvox.corpus.folder import read_folder
from dashvox.corpus.kaldi import read_kaldi, read_kaldi_recordings
from dashvox.corpus.sphinx import read_sphinx
from dashvox.corpus.table import read_table
from dashvox.corpus.utterance import Utterance, load_samples, recordings_in, transcript_words
from dashvox.errors import DashvoxError

__all__ = ["Utterance", "load_samples", "read_corpus", "read_recordings", "read_speaker", "transcript_words"]

_LISTINGS = ".csv", ".tsv", ".fileids", ".transcription"


def read_corpus(path: Path, needs_text: bool = True) -> list[Utterance]:
    """Unless it `needs_text`, intents and slots are read, and may stand in for a transcript."""
    if not path.exists():
        raise DashvoxError(f"{path}: does not exist; check the path")
    if is_archive(path):
        return read_archive(path, lambda folder: read_corpus(folder, needs_text))
    if not path.is_dir():
        return read_sphinx(path) if path.suffix in (".fileids", ".transcription") else read_table(path, needs_text)
    if (path / "wav.scp").exists():
        return read_kaldi(path, needs_text)
    sphinx = sorted([*path.glob("etc/*.fileids"), *path.glob("*.fileids")])
    tables = sorted(file for file in path.glob("[!.]*") if file.suffix.lower() in (".csv", ".tsv"))
    if (path / "validated.tsv") in tables:  # Common Voice
        return read_table(path / "validated.tsv")
    if len(listings := sphinx or tables) > 1:
        raise DashvoxError(f"{path}: holds several listings; give one of: {', '.join(map(str, listings))}")
    return read_corpus(listings[0], needs_text) if listings else read_folder(path)


def read_recordings(path: Path) -> list[Utterance]:
    """One recording, a folder of them with or without transcripts, or any other corpus."""
    if is_archive(path):
        return read_archive(path, read_recordings)
    if path.suffix.lower() in _LISTINGS or not path.exists():
        return read_corpus(path, needs_text=False)
    if (path / "wav.scp").exists():
        return read_kaldi_recordings(path)
    if not (files := recordings_in(path) if path.is_dir() else [path]):
        raise DashvoxError(f"{path}: holds no recordings; give a folder of WAV files, or one file")
    return [Utterance(file.name, file.name, (), file.resolve()) for file in files]


def read_speaker(path: Path, speaker: str | None) -> list[Utterance]:
    """If the corpus names no speakers, all the speech is taken to be one speaker's."""
    utterances = read_corpus(path)
    speakers = sorted({utterance.speaker for utterance in utterances})
    if not any(u.named_speaker for u in utterances) or (speaker is None and len(speakers) == 1):
        return utterances
    if speaker not in speakers:
        problem = "has several speakers" if speaker is None else f"has no speaker '{speaker}'"
        raise DashvoxError(f"{path}: {problem}; choose one of: {', '.join(speakers[:30])}")
    return [utterance for utterance in utterances if utterance.speaker == speaker]
