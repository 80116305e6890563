"""A transcribed stretch of a recording."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, product
from pathlib import Path

from dashvox.aliases import Array
from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE, read_audio
from dashvox.language.spoken import spoken_words

AUDIO_SUFFIXES = ".wav", ".flac", ".ogg", ".opus", ".mp3", ".sph", ".nist", ".aiff"
SEGMENT_OVERHANG_S = 0.5  # segment times are often rounded up past the recording's end


@dataclass(frozen=True)
class Utterance:
    name: str
    speaker: str  # the utterance's own name, if the corpus names no speakers
    words: tuple[str, ...]
    recording: Path
    start_s: float = 0.0
    end_s: float | None = None  # None: the recording's end


def transcript_words(text: str) -> tuple[str, ...]:
    """Lower-case words without punctuation, and without notes such as `[noise]` or `<unk>`."""
    return tuple(spoken_words(re.sub(r"\[[^\]]*\]|<[^>]*>", " ", text)))


def load_samples(utterances: Iterable[Utterance]) -> Iterator[Array]:
    """Each utterance's samples. Neighbours from one recording share one read."""
    for recording, group in groupby(utterances, lambda utterance: utterance.recording):
        samples = read_audio(recording)
        length_s = len(samples) / SAMPLE_RATE
        for utterance in group:
            end_s = length_s if utterance.end_s is None else utterance.end_s
            if end_s > length_s + SEGMENT_OVERHANG_S:
                raise DashvoxError(
                    f"{recording}: lasts {length_s:.2f} s, but '{utterance.name}' ends at {end_s:.2f} s; "
                    "correct its line in segments"
                )
            yield samples[round(utterance.start_s * SAMPLE_RATE) : round(end_s * SAMPLE_RATE)]


def find_recording(entry: str, folders: Sequence[Path], place: str) -> Path:
    """`entry` may lack its suffix, and may have been written on Windows."""
    for folder, name, suffix in product(folders, (entry, entry.replace("\\", "/")), ("", *AUDIO_SUFFIXES)):
        if os.path.isfile(path := folder / f"{name}{suffix}"):  # noqa: PTH113  (this one allows any name)
            return path.resolve()
    raise DashvoxError(f"{place}: there is no file '{entry}'; give a path that is absolute or relative to {folders[0]}")
