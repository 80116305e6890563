"""Transcribed speech, in any of the layouts that docs/training.md lists."""

from collections.abc import Callable
from pathlib import Path

from dashvox.corpus.archive import is_archive, read_archive
from dashvox.corpus.folder import read_folder, transcript_beside
from dashvox.corpus.htk import read_mlf
from dashvox.corpus.kaldi import read_kaldi, read_kaldi_recordings
from dashvox.corpus.librispeech import TRANSCRIPTS, read_librispeech
from dashvox.corpus.skipping import Skipped, with_usable_audio
from dashvox.corpus.sphinx import read_sphinx
from dashvox.corpus.table import read_table
from dashvox.corpus.utterance import Utterance, load_samples, recordings_in, transcript_words
from dashvox.errors import DashvoxError

__all__ = ["Utterance", "load_samples", "read_corpus", "read_recordings", "read_speaker", "transcript_words"]

_LISTINGS = ".csv", ".tsv", ".fileids", ".transcription", ".mlf"
_MARKS = "wav.scp", "validated.tsv", "metadata.csv", "etc/*.fileids"  # each shows that its folder is a corpus


def read_corpus(path: Path, needs_text: bool = True) -> list[Utterance]:
    """Unless it `needs_text`, intents and slots are read, and may stand in for a transcript.

    Entries that cannot be used are left out, each with a note.
    """
    return _usable(path, lambda source, skipped: _listed(source, skipped, needs_text))


def read_recordings(path: Path) -> list[Utterance]:
    """One recording, a folder of them with or without transcripts, or any other corpus."""
    return _usable(path, _recordings)


def _usable(path: Path, read: Callable[[Path, Skipped], list[Utterance]]) -> list[Utterance]:
    if not path.exists():
        raise DashvoxError(f"{path}: does not exist; check the path")
    skipped = Skipped()

    def checked(source: Path) -> list[Utterance]:
        return with_usable_audio(read(source, skipped), skipped)

    utterances = read_archive(path, checked, skipped) if is_archive(path) else checked(path)
    skipped.report(path, len(utterances))
    if not utterances:
        raise DashvoxError(f"{path}: lists no recordings; give a corpus of transcribed speech")
    return utterances


def _listed(path: Path, skipped: Skipped, needs_text: bool) -> list[Utterance]:
    if path.is_dir():
        return _in_folder(path, skipped, needs_text)
    if path.suffix in (".fileids", ".transcription"):
        return read_sphinx(path, skipped)
    if path.suffix.lower() == ".mlf":
        return read_mlf(path, skipped)
    return read_librispeech([path], skipped) if path.match(TRANSCRIPTS) else read_table(path, skipped, needs_text)


def _in_folder(folder: Path, skipped: Skipped, needs_text: bool) -> list[Utterance]:
    if (folder / "wav.scp").exists():
        return read_kaldi(folder, skipped, needs_text)
    sphinx = sorted([*folder.glob("etc/*.fileids"), *folder.glob("*.fileids")])
    tables = sorted(file for file in folder.glob("[!.]*") if file.suffix.lower() in (".csv", ".tsv", ".mlf"))
    if (folder / "validated.tsv") in tables:  # Common Voice
        return read_table(folder / "validated.tsv", skipped)
    if not (listings := sphinx or tables):
        if transcripts := sorted(folder.rglob(TRANSCRIPTS)):
            return read_librispeech(transcripts, skipped)
        listings = _corpora_below(folder)
    if len(listings) > 1:
        raise DashvoxError(f"{folder}: holds several listings; give one of: {', '.join(map(str, listings))}")
    return _listed(listings[0], skipped, needs_text) if listings else read_folder(folder, skipped)


def _corpora_below(folder: Path) -> list[Path]:
    """Downloads unpack into folders of their own, such as cv-corpus-17.0/de."""
    found = {
        file.parents[mark.count("/")]
        for mark in _MARKS
        for above in ("*", "*/*")
        for file in folder.glob(f"{above}/{mark}")
    }
    return [] if not found or any(map(transcript_beside, recordings_in(folder))) else sorted(found)


def _recordings(path: Path, skipped: Skipped) -> list[Utterance]:
    if path.suffix.lower() in _LISTINGS:
        return _listed(path, skipped, needs_text=False)
    if (path / "wav.scp").exists():
        return read_kaldi_recordings(path, skipped)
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
