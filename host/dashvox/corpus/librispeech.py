"""LibriSpeech's layout: READER/CHAPTER/ holds the recordings, and one file READER-CHAPTER.trans.txt for them all."""

from collections.abc import Sequence
from pathlib import Path

from dashvox.corpus.skipping import Skipped
from dashvox.corpus.utterance import Utterance, find_recording, recordings_in
from dashvox.errors import DashvoxError
from dashvox.files.textfile import numbered_lines

TRANSCRIPTS = "[!.]*.trans.txt"


def read_librispeech(transcripts: Sequence[Path], skipped: Skipped) -> list[Utterance]:
    utterances: dict[Path, Utterance] = {}
    for transcript in transcripts:
        lines = [(*line.split(None, 1), "", place) for line, place in numbered_lines(transcript)]
        for name, text, *_, place in lines:
            with skipped.if_bad():
                if (recording := find_recording(name, [transcript.parent], place)) in utterances:
                    raise DashvoxError(f"{place}: '{name}' is listed twice; remove one of the lines")
                if not text:
                    raise DashvoxError(f"{place}: has no transcript; write the words after '{name}'")
                utterances[recording] = Utterance(name, name.partition("-")[0], (), recording).saying(text)
        listed, chapter = {name for name, *_ in lines}, transcript.name.removesuffix(".trans.txt")
        for path in recordings_in(transcript.parent):
            if path.stem.startswith(f"{chapter}-") and path.stem not in listed:
                skipped.reasons.append(f"{path}: has no transcript; add a line for it to {transcript.name}")
    return list(utterances.values())
