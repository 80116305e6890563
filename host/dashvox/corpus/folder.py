"""A folder of recordings, each with its transcript beside it. Subfolders name the speakers."""

from pathlib import Path

from dashvox.corpus.htk import is_timed, label_text
from dashvox.corpus.skipping import Skipped
from dashvox.corpus.utterance import Utterance, recordings_in
from dashvox.errors import DashvoxError
from dashvox.files.textfile import numbered_lines

_TEXT_SUFFIXES = ".txt", ".lab", ".TXT", ".LAB", ".wrd", ".WRD", ".normalized.txt"


def read_folder(folder: Path, skipped: Skipped) -> list[Utterance]:
    """In TIMIT, which has times in its transcripts, the speakers are the innermost folders."""
    if not (recordings := recordings_in(folder)):
        raise DashvoxError(f"{folder}: has no wav.scp, table or recordings; give a folder of transcribed speech")
    utterances = []
    for path in recordings:
        with skipped.if_bad():
            if not (text := transcript_beside(path)):
                raise DashvoxError(f"{path}: has no transcript; write its words into {path.with_suffix('.txt').name}")
            parts, lines = path.relative_to(folder).parts, [line for line, _ in numbered_lines(text)]
            speaker = parts[-2:][0] if is_timed(lines) and text.suffix.lower() != ".lab" else parts[0]
            utterance = Utterance("/".join(parts), speaker, (), path.resolve())
            utterances.append(utterance.saying(label_text(lines, str(text))))
    return utterances


def transcript_beside(recording: Path) -> Path | None:
    texts = (Path(f"{stem}{suffix}") for stem in (recording.with_suffix(""), recording) for suffix in _TEXT_SUFFIXES)
    return next(filter(Path.is_file, texts), None)
