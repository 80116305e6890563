"""Kaldi data directories."""

import math
from dataclasses import replace
from pathlib import Path

from dashvox.corpus.labels import UNLABELLED, Labels, read_slots_file
from dashvox.corpus.utterance import Utterance, find_recording
from dashvox.errors import DashvoxError
from dashvox.files.channels import MOST_CHANNELS
from dashvox.files.textfile import numbered_lines

_CHANNELS = {"-1": None, "A": 0, "B": 1, **{str(number): number for number in range(MOST_CHANNELS)}}


def read_kaldi(folder: Path, needs_text: bool = True) -> list[Utterance]:
    """Read `wav.scp` and `text`, and `segments`, `utt2spk`, `utt2intent` and `slots.json` where they exist."""
    spans = {span.name: span for span in read_kaldi_recordings(folder)}
    speakers = _table(folder / "utt2spk") if (folder / "utt2spk").exists() else None
    listing = "segments" if (folder / "segments").exists() else "wav.scp"
    labelled = {} if needs_text else _labels(folder)
    if stray := next((key for key in labelled if key not in spans), None):
        raise DashvoxError(f"{folder}: '{stray}' has an intent or slots, but is not in {listing}; correct its name")
    texts = _table(folder / "text") if (folder / "text").exists() or not labelled else {}
    texts |= {key: ("", "") for key in labelled if key not in texts}
    if untranscribed := next((key for key in spans if key not in texts), None):
        raise DashvoxError(f"{folder / 'text'}: has no line for '{untranscribed}' of {listing}; add or remove it")
    utterances = []
    for key, (text, place) in texts.items():
        if key not in spans:
            raise DashvoxError(f"{place}: '{key}' is not in {listing}; add it there or remove this line")
        if speakers is not None and not speakers.get(key, ("",))[0]:
            raise DashvoxError(f"{folder / 'utt2spk'}: names no speaker for '{key}'; add the line '{key} SPEAKER'")
        speaker, labels = speakers[key][0] if speakers else key, labelled.get(key, UNLABELLED)
        utterances.append(replace(spans[key].saying(text), speaker=speaker, labels=labels))
    if not utterances:
        raise DashvoxError(f"{folder / 'text'}: is empty; write one line 'UTTERANCE WORDS...' per utterance")
    return utterances


def read_kaldi_recordings(folder: Path) -> list[Utterance]:
    """Without words and speakers."""
    recordings = {key: _recording(folder, *row) for key, row in _table(folder / "wav.scp").items()}
    if not (folder / "segments").exists():
        return [Utterance(key, key, (), path) for key, path in recordings.items()]
    return [Utterance(key, key, (), *_span(recordings, *row)) for key, row in _table(folder / "segments").items()]


def _labels(folder: Path) -> dict[str, Labels]:
    rows = _table(folder / "utt2intent") if (folder / "utt2intent").exists() else {}
    intents = {key: intent for key, (intent, _) in rows.items() if intent}
    slots = read_slots_file(folder / "slots.json") if (folder / "slots.json").exists() else {}
    return {key: Labels(intents.get(key), slots.get(key)) for key in [*intents, *slots]}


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


def _span(recordings: dict[str, Path], entry: str, place: str) -> tuple[Path, float, float | None, int | None]:
    try:
        recording, start, end, *rest = entry.split()
        start_s, end_s, channel = float(start), float(end), _CHANNELS[" ".join(rest).upper() or "-1"]
    except (ValueError, KeyError):
        form = "'UTTERANCE RECORDING START END', with seconds such as 1.25, and then perhaps a channel from 0"
        raise DashvoxError(f"{place}: write {form}") from None
    if recording not in recordings:
        raise DashvoxError(f"{place}: recording '{recording}' is not in wav.scp; add it there")
    if not (0 <= start_s < math.inf and (start_s < end_s < math.inf or end_s == -1)):
        raise DashvoxError(f"{place}: {start} to {end} is no span of time; the end must come after the start")
    return recordings[recording], start_s, None if end_s == -1 else end_s, channel
