"""A CSV or TSV file with a row per recording. Common Voice's and LJSpeech's files are such."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from dashvox.corpus.labels import UNLABELLED, Labels, read_slots
from dashvox.corpus.skipping import Skipped
from dashvox.corpus.utterance import AUDIO_SUFFIXES, Utterance, find_recording
from dashvox.errors import DashvoxError
from dashvox.files.textfile import DELIMITERS, LAST_TITLE_ROW, cell_titles, read_text

_TITLES = (
    ("path", "file", "filename", "file_name", "audio", "audio_file", "wav", "wav_filename"),
    ("sentence", "text", "transcript", "transcription", "words"),
    ("speaker", "speaker_id", "speaker_name", "client_id"),
    ("intent",),
    ("slots",),
)
_MOST_LINES_IN_ROW = 100
_BAR = "|"  # LJSpeech's delimiter


class _Layout(NamedTuple):
    delimiter: str
    columns: list[int]  # the place of each of `_TITLES`; -1 if there is none
    first_row: int  # from 0
    width: int


_LJSPEECH = _Layout(_BAR, [0, 2, -1, -1, -1], 0, 3)


def read_table(path: Path, skipped: Skipped, needs_text: bool = True) -> list[Utterance]:
    """Unless it `needs_text`, intents and slots are read, and may stand in for a transcript."""
    lines = read_text(path).split("\n")
    layout, folders = _layout(lines[:LAST_TITLE_ROW]), [path.parent, path.parent / "clips", path.parent / "wavs"]
    utterances: dict[Path, Utterance] = {}
    for line, cells in _rows(lines, layout, lambda cell: _names_recording(cell, folders)):
        place = f"{path}:{line}"
        no_transcript = DashvoxError(f"{place}: has no transcript; give each row one, in a column titled 'text'")
        if not layout.first_row and cells and cells[0].lower() in _TITLES[0]:  # a title row without that column
            raise no_transcript
        with skipped.if_bad():
            if cells is None:
                raise DashvoxError(f"{place}: has a stray quote; close it, or write two for a quote inside a text")
            if len(cells) <= max(layout.columns[:2]) or any(cells[layout.width :]):
                raise DashvoxError(
                    f"{place}: does not fit the {layout.width} columns; write 'path,text', with a text in quotes if it "
                    "has a comma, and name any other columns in a title row"
                )
            name, said, speaker, intent, slots = (
                _bare(cells[at]) if 0 <= at < len(cells) else "" for at in layout.columns
            )
            if not (said or (not needs_text and (intent or slots))):
                raise no_transcript
            if (recording := find_recording(name, folders, place)) in utterances:
                raise DashvoxError(f"{place}: '{name}' is listed twice; remove one of the rows")
            labels = UNLABELLED if needs_text else Labels(intent or None, read_slots(slots, place))
            utterances[recording] = Utterance(name, speaker or name, (), recording, labels=labels).saying(said)
    if not utterances and not skipped.reasons:
        raise DashvoxError(f"{path}: lists no recordings; write one row 'path,text' for each")
    return list(utterances.values())


def _rows(
    lines: Sequence[str], layout: _Layout, names_recording: Callable[[str], bool]
) -> Iterator[tuple[int, list[str] | None]]:
    """Each with its line number; None for one with a stray quote. A quoted cell may span lines, but not other rows."""

    def is_row(line: str) -> bool:
        return any(names_recording(cell.strip('" ')) for cell in line.split(layout.delimiter)[layout.columns[0] :][:1])

    start = layout.first_row
    while start < len(lines):
        end, last = start + 1, min(start + _MOST_LINES_IN_ROW, len(lines))
        while (cells := _cells(lines[start:end], layout)) is None and end < last and not is_row(lines[end]):
            end += 1
        if cells is None or any(cells):
            yield start + 1, cells
        start = start + 1 if cells is None else end


def _cells(lines: Sequence[str], layout: _Layout) -> list[str] | None:
    """Common Voice and LJSpeech quote nothing, and their sentences may begin with a quotation mark."""
    if layout.delimiter in ("\t", _BAR):
        cells = lines[0].split(layout.delimiter)
    else:
        try:
            (cells,) = csv.reader(["\n".join(lines)], delimiter=layout.delimiter, skipinitialspace=True, strict=True)
        except csv.Error:
            return None
    cells = [" ".join(cell.split()) for cell in cells]
    if layout == _LJSPEECH and len(cells) > 1:  # where the text needs no spelling out, the last cell may be missing
        return [*cells[:2], "".join(cells[2:3]) or cells[1], *cells[3:]]
    return cells


def _names_recording(cell: str, folders: Sequence[Path]) -> bool:
    try:
        return cell.lower().endswith(AUDIO_SUFFIXES) or bool(find_recording(cell, folders, ""))
    except DashvoxError:
        return False


def _bare(cell: str) -> str:
    """Spreadsheets quote a cell with quotes in it, also between tabs."""
    return cell[1:-1].replace('""', '"') if cell.startswith('"{""') else cell.strip('"')


def _layout(head: list[str]) -> _Layout:
    for number, line in enumerate(head, 1):
        titles = cell_titles(line.replace(_BAR, "\t"))
        columns = [next((titles.index(name) for name in names if name in titles), -1) for names in _TITLES]
        if columns[0] >= 0 and max(columns[1], *columns[3:]) >= 0:
            return _Layout(max(DELIMITERS + _BAR, key=line.count), columns, number, len(titles))
    first = next((line for line in head if line.strip()), "")
    delimiter = min(DELIMITERS + _BAR, key=lambda mark: (first + mark).index(mark))
    if delimiter != _BAR:
        return _Layout(delimiter, [0, 1, -1, -1, -1], 0, 2)
    # LJSpeech has a text as printed and as said. Corpora in its style may have a speaker before or after the text.
    rows = [cells for line in head if len(cells := line.strip().split(_BAR)) == 3]
    for speaker, text in ((2, 1), (1, 2)):
        if all(re.fullmatch(r"[\w-]+", row[speaker]) for row in rows) and any(" " in row[text] for row in rows):
            return _Layout(_BAR, [0, text, speaker, -1, -1], 0, 3)
    return _LJSPEECH
