"""A transcribed stretch of a recording."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import groupby, product
from pathlib import Path

from dashvox.aliases import Array
from dashvox.corpus.labels import UNLABELLED, Labels
from dashvox.errors import DashvoxError
from dashvox.files.audio import SAMPLE_RATE, audio_blocks, channel_count, joined_blocks
from dashvox.language.spoken import spoken_words

_FOR_FFMPEG = ".m4a", ".aac", ".webm"
AUDIO_SUFFIXES = ".wav", ".flac", ".ogg", ".opus", ".mp3", ".sph", ".nist", ".aiff", *_FOR_FFMPEG
_NOTES = re.compile(
    r"\[[^\]]*\]|<[^>]*>|\{[\w-]+\}|\+\+\S+\+\+"  # noises
    r"|(?<!\S)(?:!(?i:sil|enter|exit|sent[-_]\w+)|SENT-(?:START|END)|\(?%[A-Z]{2,}\)?)(?!\S)"  # Kaldi's and HTK's marks
    r"|(?<=[^\W\d])\(\d{1,2}\)(?!\w)"  # the number of a pronunciation, as in "five(2)"
)
SEGMENT_OVERHANG_S = 0.5  # segment times are often rounded up past the recording's end


@dataclass(frozen=True)
class Utterance:
    name: str
    speaker: str  # the utterance's own name, if the corpus names no speakers
    words: tuple[str, ...]
    recording: Path
    start_s: float = 0.0
    end_s: float | None = None  # None: the recording's end
    channel: int | None = None  # from 0; None: all, averaged
    text: str = field(default="", repr=False)  # the transcript as it is written, without its notes
    labels: Labels = field(default=UNLABELLED, repr=False)
    packed_as: str = field(default="", repr=False)  # if it was unpacked: the archive, and its name there

    @property
    def named_speaker(self) -> str | None:
        return None if self.speaker == self.name else self.speaker

    @property
    def place(self) -> str:
        """Where a user finds it."""
        is_near = self.recording.is_relative_to(Path.cwd())
        file = self.packed_as or str(self.recording.relative_to(Path.cwd()) if is_near else self.recording)
        return f"{file} from {self.start_s:.2f} s" if self.start_s or self.end_s else file

    def saying(self, transcript: str) -> "Utterance":
        return replace(self, words=transcript_words(transcript), text=_without_notes(transcript))


def transcript_words(text: str) -> tuple[str, ...]:
    """Lower-case words without punctuation, and without notes such as `[noise]`, `<unk>` or `!SIL`."""
    return tuple(spoken_words(_without_notes(text)))


def _without_notes(text: str) -> str:
    return " ".join(_NOTES.sub(" ", text).split())


def load_samples(
    utterances: Iterable[Utterance], rate: int = SAMPLE_RATE, layout_of: Callable[[Path], str | None] | None = None
) -> Iterator[Array]:
    """Each utterance's samples. Neighbours from one recording share one read.

    `layout_of` gives a recording's layout of channels, which serves unless an utterance names its own channel.
    """
    for recording, group in groupby(utterances, lambda utterance: utterance.recording):
        read = cache(partial(_read_channel, recording, rate, layout_of and layout_of(recording)))
        for utterance in group:
            samples = read(utterance.channel)
            check_end(utterance, length_s := len(samples) / rate)
            end_s = length_s if utterance.end_s is None else utterance.end_s
            yield samples[round(utterance.start_s * rate) : round(end_s * rate)]


def check_end(utterance: Utterance, length_s: float) -> None:
    if utterance.end_s is not None and utterance.end_s > length_s + SEGMENT_OVERHANG_S:
        raise DashvoxError(
            f"{utterance.recording}: lasts {length_s:.2f} s, but '{utterance.name}' ends at {utterance.end_s:.2f} s; "
            "correct its line in segments or in the .fileids"
        )


def check_channel(recording: Path, channel: int | None, count: int) -> None:
    if channel is not None and channel >= count:
        raise DashvoxError(f"{recording}: has no channel {channel}, as they count from 0; correct segments")


def _read_channel(recording: Path, rate: int, layout: str | None, channel: int | None) -> Array:
    if channel is not None:
        check_channel(recording, channel, count := channel_count(recording))
        layout = ("-" * channel + "m").ljust(count, "-")
    return joined_blocks(str(recording), audio_blocks(recording, channels=layout, rate=rate), rate)


def recordings_in(folder: Path) -> list[Path]:
    """At any depth, but neither hidden ones nor originals that lie beside their conversion."""
    found = [path for path in sorted(folder.rglob("*")) if path.suffix.lower() in AUDIO_SUFFIXES]
    converted = {path.with_suffix("") for path in found if path.suffix.lower() not in _FOR_FFMPEG}
    found = [path for path in found if path.suffix.lower() not in _FOR_FFMPEG or path.with_suffix("") not in converted]
    listed = set(found)  # copies of TIMIT have SA1.WAV.wav beside SA1.WAV
    found = [path for path in found if path.with_suffix("") not in listed]
    return [path for path in found if not any(map(is_hidden, path.relative_to(folder).parts))]


def is_hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX"))


def find_recording(entry: str, folders: Sequence[Path], place: str) -> Path:
    """`entry` may lack its suffix, and may have been written on Windows."""
    for folder, name, suffix in product(folders, (entry, entry.replace("\\", "/")), ("", *AUDIO_SUFFIXES, ".WAV")):
        if os.path.isfile(path := folder / f"{name}{suffix}"):  # noqa: PTH113  (this one allows any name)
            return path.resolve()
    raise DashvoxError(f"{place}: there is no file '{entry}'; give a path that is absolute or relative to {folders[0]}")
