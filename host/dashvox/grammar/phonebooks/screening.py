"""Refuses files that are no lists, or far too long, before they are read whole."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox.files.textfile import DELIMITERS, LAST_TITLE_ROW, Contents, wide_encoding
from dashvox.grammar.phonebooks.tables import COMMENT

MOST_NAMES = 100_000
MOST_ROWS = MOST_NAMES + LAST_TITLE_ROW
_HEAD_BYTES = 4096
_CARD = re.compile(r":(?<=[Nn]:)(?i:VCARD)")  # a search for one fixed character is fast
_OTHER_FORMATS = {
    "RTF": r"\{\\rtf",
    "JSON": r'\{\s*("[^\n]*"\s*:|\})|\[\s*([\[{]|"[^\n]*"\s*[,\]]|\]\s*$)',
    "HTML": r"(?i)<(!doctype html|html|table)\b",
    "XML": r"(?i)<(\?xml|\?wpl|asx\b|playlist\b|vcards\b|plist\b)",
    "PDF": r"%PDF-",
    "LDIF": r"(?i)(version: 1\s+)?dn::? ",
    "iCalendar": r"BEGIN:VCALENDAR",
    "a cue sheet": r"(?s)(REM|PERFORMER|TITLE|FILE|CATALOG) .*\n\s*TRACK \d+ AUDIO",
    "a JSGF grammar": r"#JSGF ",
    "an OpenDocument file": r"(?s)PK\x03\x04.*opendocument",
    "a ZIP archive, or a document such as DOCX": r"PK\x03\x04",
    "an older or encrypted Office file, such as XLS": r"\xd0\xcf\x11\xe0",
    "compressed with gzip": r"\x1f\x8b",
    "an SQLite database": r"SQLite format 3",
}


def head_text(data: Contents) -> str:
    """The start of the file, well enough decoded to tell its format."""
    head = data[:_HEAD_BYTES]
    encoding = None if head.startswith((b"PK\3\4", b"\xd0\xcf", b"SQLite")) else wide_encoding(head)
    return head.removeprefix(b"\xef\xbb\xbf").decode(encoding or "latin-1", "ignore").lstrip()


def refuse_other_formats(path: Path, head: str) -> None:
    if kind := next((kind for kind, start in _OTHER_FORMATS.items() if re.match(start, head)), None):
        raise DashvoxError(
            f"{path}: is {kind}, which is not read as a list; save it as plain text, CSV, XLSX, vCard, M3U or PLS"
        )
    if re.search(r"(?im)^BEGIN:VCARD\s*$", head):
        raise DashvoxError(f"{path}:1: does not begin with BEGIN:VCARD; remove the text before the first card")


def too_long(path: Path, count: int | None = None) -> DashvoxError:
    held = f"{count:,}" if count else f"more than {MOST_NAMES:,}"
    return DashvoxError(f"{path}: holds {held} names; shorten it to {MOST_NAMES:,}")


def refuse_long_list(path: Path, data: Contents, is_vcard: bool, is_playlist: bool) -> None:
    """Counts the entries as it reads, and stops at the limit."""
    if len(data) <= MOST_ROWS:
        return
    encoding = wide_encoding(data[:_HEAD_BYTES]) or "latin-1"
    with io.BytesIO(data) if isinstance(data, bytes) else path.open("rb") as file:
        lines = io.TextIOWrapper(file, encoding, "replace")
        entries: Iterable[object]
        if is_vcard:
            entries = (card for chunk in iter(lambda: lines.read(1 << 16), "") for card in _CARD.findall(chunk))
        elif is_playlist:
            entries = (line for line in lines if not re.match(r"(?i)\s*(#|$|(title|length)\d+\s*=)", line))
        else:
            entries = _rows(lines, head_text(data))
        if any(islice(entries, MOST_ROWS, None)):
            raise too_long(path)


def _rows(lines: Iterable[str], head: str) -> Iterator[list[str]]:
    """A quoted cell may span lines."""
    rows = csv.reader(lines, delimiter=max(DELIMITERS, key=head.count), skipinitialspace=True)
    while True:
        try:
            yield from (cells for cells in rows if "".join(cells).strip() and not COMMENT.match(cells[0]))
        except csv.Error:  # a stray quote; the reader of the table names it
            continue
        return
