"""Kaldi data directories."""

import math
from collections.abc import Container
from dataclasses import replace
from functools import cache
from pathlib import Path

from dashvox.corpus.labels import UNLABELLED, Labels, read_slots_file
from dashvox.corpus.skipping import Skipped
from dashvox.corpus.utterance import Utterance, find_recording
from dashvox.errors import DashvoxError
from dashvox.files.channels import MOST_CHANNELS
from dashvox.files.textfile import numbered_lines

_CHANNELS = {"-1": None, "A": 0, "B": 1, **{str(number): number for number in range(MOST_CHANNELS)}}


def read_kaldi(folder: Path, skipped: Skipped, needs_text: bool = True) -> list[Utterance]:
    """Read `wav.scp` and `text`, and `segments`, `utt2spk`, `utt2intent` and `slots.json` where they exist."""
    listing, spans = _spans(folder, skipped)
    speakers = _table(folder / "utt2spk", skipped) if (folder / "utt2spk").exists() else None
    labelled = {} if needs_text else _labels(folder, skipped)
    if stray := next((key for key in labelled if key not in spans), None):
        raise DashvoxError(f"{folder}: '{stray}' has an intent or slots, but is not in {listing}; correct its name")
    texts = _table(folder / "text", skipped) if (folder / "text").exists() or not labelled else {}
    texts |= {key: ("", "") for key in labelled if key not in texts}
    for key in (key for key, span in spans.items() if span and key not in texts):
        skipped.reasons.append(f"{folder / 'text'}: has no line for '{key}' of {listing}; add or remove it")
    utterances = []
    for key, (text, place) in texts.items():
        with skipped.if_bad():
            if key not in spans:
                raise DashvoxError(f"{place}: '{key}' is not in {listing}; add it there or remove this line")
            if not (span := spans[key]):
                continue
            if speakers is not None and not speakers.get(key, ("",))[0]:
                raise DashvoxError(f"{folder / 'utt2spk'}: names no speaker for '{key}'; add the line '{key} SPEAKER'")
            speaker, labels = speakers[key][0] if speakers else key, labelled.get(key, UNLABELLED)
            utterances.append(replace(span.saying(text), speaker=speaker, labels=labels))
    if not utterances and not skipped.reasons:
        raise DashvoxError(f"{folder / 'text'}: is empty; write one line 'UTTERANCE WORDS...' per utterance")
    return utterances


def read_kaldi_recordings(folder: Path, skipped: Skipped) -> list[Utterance]:
    """Without words and speakers."""
    return list(filter(None, _spans(folder, skipped)[1].values()))


def _spans(folder: Path, skipped: Skipped) -> tuple[str, dict[str, Utterance | None]]:
    """The file that lists the utterances, and each of them; None for one that was skipped."""
    recordings, listing = (
        _table(folder / "wav.scp", skipped),
        "segments" if (folder / "segments").exists() else "wav.scp",
    )
    rows = _table(folder / listing, skipped) if listing == "segments" else recordings
    find = cache(lambda key: _recording(folder, *recordings[key]))
    spans: dict[str, Utterance | None] = dict.fromkeys(rows)
    for key, row in rows.items():
        with skipped.if_bad():
            recording, start_s, end_s, channel = (
                _span(recordings, *row) if listing == "segments" else (key, 0.0, None, None)
            )
            spans[key] = Utterance(key, key, (), find(recording), start_s, end_s, channel)
    return listing, spans


def _labels(folder: Path, skipped: Skipped) -> dict[str, Labels]:
    rows = _table(folder / "utt2intent", skipped) if (folder / "utt2intent").exists() else {}
    intents = {key: intent for key, (intent, _) in rows.items() if intent}
    slots = read_slots_file(folder / "slots.json") if (folder / "slots.json").exists() else {}
    return {key: Labels(intents.get(key), slots.get(key)) for key in [*intents, *slots]}


def _table(path: Path, skipped: Skipped) -> dict[str, tuple[str, str]]:
    """First field -> the rest of its line, and the line's place."""
    rows: dict[str, tuple[str, str]] = {}
    for line, place in numbered_lines(path):
        key, *rest = line.split(None, 1)
        if key in rows:
            skipped.reasons.append(f"{place}: '{key}' is already at {rows[key][1]}; remove one of the two")
        else:
            rows[key] = "".join(rest), place
    return rows


def _recording(folder: Path, entry: str, place: str) -> Path:
    if entry.endswith("|"):
        raise DashvoxError(f"{place}: commands are not run; save the command's output and give that file's path")
    return find_recording(entry, [folder, Path()], place)


def _span(recordings: Container[str], entry: str, place: str) -> tuple[str, float, float | None, int | None]:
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
    return recording, start_s, None if end_s == -1 else end_s, channel
