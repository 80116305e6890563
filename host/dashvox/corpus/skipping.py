"""The entries of a corpus that cannot be used. Each is named, left out and counted."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import soundfile

from dashvox.corpus.utterance import Utterance, check_channel, check_end
from dashvox.errors import DashvoxError
from dashvox.files.audio import HIGHEST_RATE, LOWEST_RATE, SAMPLE_RATE, audio_blocks, channel_count
from dashvox.files.containers import CUT_REMEDY
from dashvox.notes import note_each


class Skipped:
    def __init__(self) -> None:
        self.reasons: list[str] = []  # each with its place and remedy

    @contextmanager
    def if_bad(self) -> Iterator[None]:
        """Around the reading of one entry."""
        try:
            yield
        except DashvoxError as error:
            self.reasons.append(str(error))

    def report(self, corpus: Path, kept: int) -> None:
        """A corpus is refused if most of it is bad, or if just one utterance is left."""
        bad = len(self.reasons)
        count = f"{bad:,} of its {bad + kept:,} entries"
        if bad and (bad > kept or kept == 1):
            first, *others = self.reasons
            note_each(others, f"{corpus}: {count} cannot be used, so it is refused")
            raise DashvoxError(first)
        note_each([f"skipped: {reason}" for reason in self.reasons], f"{corpus}: {count} were skipped", most=None)


class _Header(NamedTuple):
    seconds: float
    channels: int


def with_usable_audio(utterances: Sequence[Utterance], skipped: Skipped) -> list[Utterance]:
    """Most recordings need not be decoded for this."""

    @cache
    def header(recording: Path) -> _Header | str | None:
        try:
            return _read_header(recording) if recording.is_file() else None  # a pipe can be read only once
        except DashvoxError as error:
            return str(error)

    kept = []
    for utterance in utterances:
        with skipped.if_bad():
            if isinstance(found := header(utterance.recording), str):
                raise DashvoxError(found)
            if found:
                check_channel(utterance.recording, utterance.channel, found.channels)
                check_end(utterance, found.seconds)
            kept.append(utterance)
    return kept


def _read_header(recording: Path) -> _Header:
    with suppress(soundfile.SoundFileError, OSError, TypeError, UnicodeError), soundfile.SoundFile(recording) as sound:
        if sound.frames and LOWEST_RATE <= sound.samplerate <= HIGHEST_RATE:
            if sound.format == "FLAC":  # its header does not show that a file was cut short
                sound.seek(-1, soundfile.SEEK_END)
            if len(sound.read(1)):
                return _Header(sound.frames / sound.samplerate, sound.channels)
    # The full reader takes further formats, and says what is wrong with a file.
    notes: list[str] = []
    samples = sum(map(len, audio_blocks(recording, note=notes.append)))
    if cuts := [text for text in notes if text.endswith(CUT_REMEDY)]:
        raise DashvoxError(cuts[0])
    if not samples:
        raise DashvoxError(f"{recording}: holds no samples; record it again, or remove it")
    return _Header(samples / SAMPLE_RATE, channel_count(recording))
