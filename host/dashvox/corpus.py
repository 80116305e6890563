"""Kaldi data directories."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from dashvox.arrays import Array
from dashvox.audio import SAMPLE_RATE, read_audio
from dashvox.errors import DashvoxError
from dashvox.spoken import spoken_words
from dashvox.textfile import read_text

SEGMENT_OVERHANG_S = 0.5  # segment times are often rounded up past the recording's end


@dataclass(frozen=True)
class Utterance:
    name: str
    speaker: str
    words: tuple[str, ...]
    recording: Path
    start_s: float = 0.0
    end_s: float | None = None  # None: the recording's end


def transcript_words(text: str) -> tuple[str, ...]:
    """Lower-case words without punctuation, and without notes such as `[noise]` or `<unk>`."""
    return tuple(spoken_words(re.sub(r"\[[^\]]*\]|<[^>]*>", " ", text)))


def read_corpus(folder: Path) -> list[Utterance]:
    """Read `wav.scp` and `text`, and `segments` and `utt2spk` where they exist."""
    if not (folder / "wav.scp").is_file():
        raise DashvoxError(f"{folder}: has no wav.scp; give a Kaldi data directory with wav.scp and text")
    recordings = {key: _recording(folder, *row) for key, row in _table(folder / "wav.scp").items()}
    segmented = (folder / "segments").exists()
    if segmented:
        spans = {key: _span(recordings, *row) for key, row in _table(folder / "segments").items()}
    else:
        spans = {key: (path, 0.0, None) for key, path in recordings.items()}
    speakers = _table(folder / "utt2spk") if (folder / "utt2spk").exists() else None
    texts = _table(folder / "text")
    listing = "segments" if segmented else "wav.scp"
    if untranscribed := next((key for key in spans if key not in texts), None):
        raise DashvoxError(f"{folder / 'text'}: has no line for '{untranscribed}' of {listing}; add or remove it")
    utterances = []
    for key, (text, place) in texts.items():
        if key not in spans:
            raise DashvoxError(f"{place}: '{key}' is not in {listing}; add it there or remove this line")
        if speakers is not None and not speakers.get(key, ("",))[0]:
            raise DashvoxError(f"{folder / 'utt2spk'}: names no speaker for '{key}'; add the line '{key} SPEAKER'")
        utterances.append(Utterance(key, speakers[key][0] if speakers else key, transcript_words(text), *spans[key]))
    if not utterances:
        raise DashvoxError(f"{folder / 'text'}: is empty; write one line 'UTTERANCE WORDS...' per utterance")
    return utterances


def read_speaker(folder: Path, speaker: str | None) -> list[Utterance]:
    """Without utt2spk, all the speech is taken to be one speaker's."""
    utterances = read_corpus(folder)
    speakers = sorted({utterance.speaker for utterance in utterances})
    if not (folder / "utt2spk").exists() or (speaker is None and len(speakers) == 1):
        return utterances
    if speaker not in speakers:
        problem = "has several speakers" if speaker is None else f"has no speaker '{speaker}'"
        raise DashvoxError(f"{folder / 'utt2spk'}: {problem}; choose one of: {', '.join(speakers[:30])}")
    return [utterance for utterance in utterances if utterance.speaker == speaker]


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


def _table(path: Path) -> dict[str, tuple[str, str]]:
    """First field -> the rest of its line, and the line's place."""
    rows: dict[str, tuple[str, str]] = {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if line.strip():
            key, *rest = line.split(None, 1)
            if key in rows:
                raise DashvoxError(f"{path}:{number}: '{key}' is already at {rows[key][1]}; remove one of the two")
            rows[key] = "".join(rest).strip(), f"{path}:{number}"
    return rows


def _recording(folder: Path, entry: str, place: str) -> Path:
    if entry.endswith("|"):
        raise DashvoxError(f"{place}: commands are not run; save the command's output and give that file's path")
    for path in (folder / entry, Path(entry)):
        if path.is_file():
            return path.resolve()
    raise DashvoxError(f"{place}: there is no file '{entry}'; give a path that is absolute or relative to {folder}")


def _span(recordings: dict[str, Path], entry: str, place: str) -> tuple[Path, float, float | None]:
    try:
        recording, start, end = entry.split()
        start_s, end_s = float(start), float(end)
    except ValueError:
        raise DashvoxError(f"{place}: write 'UTTERANCE RECORDING START END', with seconds such as 1.25") from None
    if recording not in recordings:
        raise DashvoxError(f"{place}: recording '{recording}' is not in wav.scp; add it there")
    if not (0 <= start_s < math.inf and (start_s < end_s < math.inf or end_s == -1)):
        raise DashvoxError(f"{place}: {start} to {end} is no span of time; the end must come after the start")
    return recordings[recording], start_s, None if end_s == -1 else end_s
