"""SphinxTrain's layout: etc/NAME.fileids, etc/NAME.transcription and wav/."""

import re
from contextlib import nullcontext, suppress
from pathlib import Path, PurePosixPath

from dashvox.corpus.skipping import Skipped
from dashvox.corpus.utterance import Utterance, find_recording
from dashvox.errors import DashvoxError
from dashvox.files.textfile import numbered_lines

_SPAN = re.compile(r"(?P<file>.+?)\s+(?P<start>[0-9]{1,9})\s+(?P<end>-1|[0-9]{1,9})(?:\s+(?P<name>\S+))?")
_FRAMES_PER_SECOND = 100


def read_sphinx(listing: Path, skipped: Skipped | None = None) -> list[Utterance]:
    """Without `skipped`, a bad line is an error."""
    files, texts = listing.with_suffix(".fileids"), listing.with_suffix(".transcription")
    names, lines = numbered_lines(files), numbered_lines(texts)
    if len(names) != len(lines) or not names:
        raise DashvoxError(f"{texts}: has {len(lines)} lines, and {files.name} has {len(names)}; write one for each")
    folders, utterances = [listing.parent / ".." / "wav", listing.parent / "wav", listing.parent], []
    for (entry, entry_place), (line, place) in zip(names, lines, strict=True):
        with skipped.if_bad() if skipped else nullcontext():
            utterance, known_as = _locate(entry, folders, entry_place)
            stated = re.search(r"(?<!\w)\(([^()\s]+)\)$", line)
            if stated and PurePosixPath(stated[1]).name.lower() != PurePosixPath(known_as).name.lower():
                raise DashvoxError(
                    f"{place}: is for '{stated[1]}', but {entry_place} has '{known_as}'; put them in one order"
                )
            utterances.append(utterance.saying(re.sub(r"\([^()]*\)", " ", line)))
    return utterances


def _locate(entry: str, folders: list[Path], place: str) -> tuple[Utterance, str]:
    """`FILE`, or `FILE START END [NAME]` in frames. Also gives the name that the transcript may state."""
    span = _SPAN.fullmatch(entry)
    with suppress(DashvoxError) if span else nullcontext():  # a file's name may end in numbers too
        recording = find_recording(entry, folders, place)
        return Utterance(entry, PurePosixPath(entry).parent.name or entry, (), recording), entry
    assert span
    start, end = int(span["start"]), int(span["end"])
    if 0 <= end <= start:
        raise DashvoxError(f"{place}: {start} to {end} is no span of frames; the end must come after the start")
    name = span["name"] or f"{span['file']}_{start}_{end}"
    speaker, recording = PurePosixPath(span["file"]).parent.name or name, find_recording(span["file"], folders, place)
    end_s = None if end < 0 else end / _FRAMES_PER_SECOND
    return Utterance(name, speaker, (), recording, start / _FRAMES_PER_SECOND, end_s), span["name"] or span["file"]
