"""A folder of recordings, each with its transcript beside it. Subfolders name the speakers."""

from pathlib import Path

from dashvox.corpus.utterance import Utterance, recordings_in
from dashvox.errors import DashvoxError
from dashvox.files.textfile import read_text

_TEXT_SUFFIXES = ".txt", ".lab", ".TXT", ".LAB"


def read_folder(folder: Path) -> list[Utterance]:
    utterances = []
    for path in recordings_in(folder):
        parts = path.relative_to(folder).parts
        texts = (Path(f"{stem}{suffix}") for stem in (path.with_suffix(""), path) for suffix in _TEXT_SUFFIXES)
        if not (text := next(filter(Path.is_file, texts), None)):
            raise DashvoxError(f"{path}: has no transcript; write its words into {path.with_suffix('.txt').name}")
        utterances.append(Utterance("/".join(parts), parts[0], (), path.resolve()).saying(read_text(text)))
    if not utterances:
        raise DashvoxError(f"{folder}: has no wav.scp, table or recordings; give a folder of transcribed speech")
    return utterances
