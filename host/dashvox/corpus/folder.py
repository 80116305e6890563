"""A folder of recordings, each with its transcript beside it. Subfolders name the speakers."""

from pathlib import Path

from dashvox.corpus.utterance import AUDIO_SUFFIXES, Utterance, transcript_words
from dashvox.errors import DashvoxError
from dashvox.files.textfile import read_text

_TEXT_SUFFIXES = ".txt", ".lab", ".TXT", ".LAB"


def read_folder(folder: Path) -> list[Utterance]:
    utterances = []
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        if path.suffix.lower() not in AUDIO_SUFFIXES or any(part.startswith((".", "__MACOSX")) for part in parts):
            continue
        texts = (Path(f"{stem}{suffix}") for stem in (path.with_suffix(""), path) for suffix in _TEXT_SUFFIXES)
        if not (text := next(filter(Path.is_file, texts), None)):
            raise DashvoxError(f"{path}: has no transcript; write its words into {path.with_suffix('.txt').name}")
        name = "/".join(parts)
        utterances.append(Utterance(name, parts[0], transcript_words(read_text(text)), path.resolve()))
    if not utterances:
        raise DashvoxError(f"{folder}: has no wav.scp, table or recordings; give a folder of transcribed speech")
    return utterances
