"""A CSV or TSV file with a row per recording. Common Voice's files are such."""

from pathlib import Path

from dashvox.corpus.labels import UNLABELLED, Labels, read_slots
from dashvox.corpus.utterance import Utterance, find_recording
from dashvox.errors import DashvoxError
from dashvox.files.textfile import DELIMITERS, LAST_TITLE_ROW, cell_titles, read_text, table_rows

_TITLES = (
    ("path", "file", "filename", "file_name", "audio", "wav", "wav_filename"),
    ("sentence", "text", "transcript", "transcription", "words"),
    ("speaker", "speaker_id", "client_id"),
    ("intent",),
    ("slots",),
)


def read_table(path: Path, needs_text: bool = True) -> list[Utterance]:
    """Unless it `needs_text`, intents and slots are read, and may stand in for a transcript."""
    text = read_text(path)
    delimiter, columns, skipped, width = _layout(text.split("\n", LAST_TITLE_ROW)[:LAST_TITLE_ROW])
    # Common Voice quotes nothing, and its sentences may begin with a quotation mark.
    rows = [row for row in table_rows(path, text, delimiter, quoted=delimiter != "\t") if row[0] > skipped]
    utterances: dict[Path, Utterance] = {}
    for line, cells in (row for row in rows if any(row[1])):
        if len(cells) <= max(columns[:2]) or any(cells[width:]):
            raise DashvoxError(
                f"{path}:{line}: does not fit the {width} columns; write 'path,text', with a text in quotes if it has "
                "a comma, and name any other columns in a title row"
            )
        name, said, speaker, intent, slots = (_bare(cells[at]) if 0 <= at < len(cells) else "" for at in columns)
        if name.lower() in _TITLES[0] or not (said or (not needs_text and (intent or slots))):
            raise DashvoxError(f"{path}:{line}: has no transcript; give each row one, in a column titled 'text'")
        recording = find_recording(name, [path.parent, path.parent / "clips", path.parent / "wavs"], f"{path}:{line}")
        if recording in utterances:
            raise DashvoxError(f"{path}:{line}: '{name}' is listed twice; remove one of the rows")
        labels = UNLABELLED if needs_text else Labels(intent or None, read_slots(slots, f"{path}:{line}"))
        utterances[recording] = Utterance(name, speaker or name, (), recording, labels=labels).saying(said)
    if not utterances:
        raise DashvoxError(f"{path}: lists no recordings; write one row 'path,text' for each")
    return list(utterances.values())


def _bare(cell: str) -> str:
    """Spreadsheets quote a cell with quotes in it, also between tabs."""
    return cell[1:-1].replace('""', '"') if cell.startswith('"{""') else cell.strip('"')


def _layout(head: list[str]) -> tuple[str, list[int], int, int]:
    """The delimiter, the places of the known columns, the lines before the first row, and the cells of a row."""
    for number, line in enumerate(head, 1):
        titles = cell_titles(line)
        columns = [next((titles.index(name) for name in names if name in titles), -1) for names in _TITLES]
        if columns[0] >= 0 and max(columns[1], *columns[3:]) >= 0:
            return max(DELIMITERS, key=line.count), columns, number, len(titles)
    first = next((line for line in head if line.strip()), "")
    return min(DELIMITERS, key=lambda mark: (first + mark).index(mark)), [0, 1, -1, -1, -1], 0, 2
