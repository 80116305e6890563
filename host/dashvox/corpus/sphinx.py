"""SphinxTrain's layout: etc/NAME.fileids, etc/NAME.transcription and wav/."""

import re
from pathlib import Path, PurePosixPath

from dashvox.corpus.utterance import Utterance, find_recording
from dashvox.errors import DashvoxError
from dashvox.files.textfile import numbered_lines


def read_sphinx(listing: Path) -> list[Utterance]:
    files, texts = listing.with_suffix(".fileids"), listing.with_suffix(".transcription")
    names, lines = numbered_lines(files), numbered_lines(texts)
    if len(names) != len(lines) or not names:
        raise DashvoxError(f"{texts}: has {len(lines)} lines, and {files.name} has {len(names)}; write one for each")
    folders, utterances = [listing.parent / ".." / "wav", listing.parent / "wav", listing.parent], []
    for (name, name_place), (line, place) in zip(names, lines, strict=True):
        entry, stated = PurePosixPath(name), re.search(r"\(([^()\s]+)\)$", line)
        if stated and PurePosixPath(stated[1]).name.lower() != entry.name.lower():
            raise DashvoxError(f"{place}: is for '{stated[1]}', but {name_place} has '{name}'; put them in one order")
        text = re.sub(r"\([^()]*\)|\+\+\S+\+\+", " ", line)
        recording = find_recording(name, folders, name_place)
        utterances.append(Utterance(name, entry.parent.name or name, (), recording).saying(text))
    return utterances
