"""Kaldi data directories."""

import math
from pathlib import Path

from dashvox.corpus.utterance import Utterance, find_recording, transcript_words
from dashvox.errors import DashvoxError
from dashvox.files.textfile import numbered_lines


def read_kaldi(folder: Path) -> list[Utterance]:
    """Read `wav.scp` and `text`, and `segments` and `utt2spk` where they exist."""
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


def _table(path: Path) -> dict[str, tuple[str, str]]:
    """First field -> the rest of its line, and the line's place."""
    rows: dict[str, tuple[str, str]] = {}
    for line, place in numbered_lines(path):
        key, *rest = line.split(None, 1)
        if key in rows:
            raise DashvoxError(f"{place}: '{key}' is already at {rows[key][1]}; remove one of the two")
        rows[key] = "".join(rest), place
    return rows


def _recording(folder: Path, entry: str, place: str) -> Path:
    if entry.endswith("|"):
        raise DashvoxError(f"{place}: commands are not run; save the command's output and give that file's path")
    return find_recording(entry, [folder, Path()], place)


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
