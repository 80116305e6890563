"""Transcribed speech, in any of the layouts that docs/training.md lists."""

from pathlib import Path

from dashvox.corpus.folder import read_folder
from dashvox.corpus.kaldi import read_kaldi
from dashvox.corpus.sphinx import read_sphinx
from dashvox.corpus.table import read_table
from dashvox.corpus.utterance import Utterance, load_samples, transcript_words
from dashvox.errors import DashvoxError

__all__ = ["Utterance", "load_samples", "read_corpus", "read_speaker", "transcript_words"]


def read_corpus(path: Path) -> list[Utterance]:
    if not path.exists():
        raise DashvoxError(f"{path}: does not exist; check the path")
    if not path.is_dir():
        return read_sphinx(path) if path.suffix in (".fileids", ".transcription") else read_table(path)
    if (path / "wav.scp").exists():
        return read_kaldi(path)
    sphinx = sorted([*path.glob("etc/*.fileids"), *path.glob("*.fileids")])
    tables = sorted(file for file in path.glob("[!.]*") if file.suffix.lower() in (".csv", ".tsv"))
    if (path / "validated.tsv") in tables:  # Common Voice
        return read_table(path / "validated.tsv")
    if len(listings := sphinx or tables) > 1:
        raise DashvoxError(f"{path}: holds several listings; give one of: {', '.join(map(str, listings))}")
    return read_corpus(listings[0]) if listings else read_folder(path)


def read_speaker(path: Path, speaker: str | None) -> list[Utterance]:
    """If the corpus names no speakers, all the speech is taken to be one speaker's."""
    utterances = read_corpus(path)
    speakers = sorted({utterance.speaker for utterance in utterances})
    if all(u.speaker == u.name for u in utterances) or (speaker is None and len(speakers) == 1):
        return utterances
    if speaker not in speakers:
        problem = "has several speakers" if speaker is None else f"has no speaker '{speaker}'"
        raise DashvoxError(f"{path}: {problem}; choose one of: {', '.join(speakers[:30])}")
    return [utterance for utterance in utterances if utterance.speaker == speaker]
