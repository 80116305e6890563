"""Excel workbooks (XLSX) as rows of text."""

import io
import re
import unicodedata
import warnings
import zipfile
from pathlib import Path
from typing import NamedTuple

from dashvox.errors import DashvoxError

_FILLED_ROW = re.compile(rb"</(?:\w+:)?(?:v|is)>\s*</(?:\w+:)?c>(?:\s*<[^<>]*/>)*\s*</(?:\w+:)?row>")
_CHUNK_BYTES = 1 << 20


class Number(str):
    """A cell that holds a number, so that its point is a decimal point in any locale."""


class Sheet(NamedTuple):
    title: str
    rows: list[tuple[int, list[str]]]  # those that are not empty, with their numbers
    others: list[str]  # the titles of the other visible sheets that are not empty


def is_workbook(head: bytes, path: Path) -> bool:
    if not head.startswith(b"PK\3\4"):
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, OSError):  # cut short, or on a pipe
        return path.suffix.lower() in (".xlsx", ".xlsm") or b"xl/" in head


def read_sheet(path: Path, data: bytes, preferred: str, most_rows: int) -> Sheet | None:
    """The sheet titled `preferred`, or else the first visible one with cells. None if a sheet has too many rows."""
    import openpyxl  # slow to import

    try:
        if _has_more_rows(data, most_rows):
            return None
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
            visible = (sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
            filled = [sheet for sheet in visible if any(any(map(_text, row)) for row in sheet.values)]
            if not filled:
                return Sheet("", [], [])
            chosen = next((sheet for sheet in filled if sheet.title.casefold() == preferred.casefold()), filled[0])
            numbered = ((number, list(map(_text, row))) for number, row in enumerate(chosen.values, 1))
            rows = [row for row in numbered if any(row[1])]
    except Exception as error:  # openpyxl passes on whatever a damaged part raises
        raise DashvoxError(f"{path}: is a damaged workbook ({error}); save it again, as XLSX or CSV") from error
    return Sheet(chosen.title, rows, [sheet.title for sheet in filled if sheet is not chosen])


def _has_more_rows(data: bytes, most: int) -> bool:
    """openpyxl loads the text of all sheets before it gives a row, so the rows are counted first."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
            with archive.open(name) as part:
                count = 0
                while chunk := part.read(_CHUNK_BYTES):
                    if (count := count + len(_FILLED_ROW.findall(chunk))) > most:
                        return True
    return False


def _text(cell: object) -> str:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return Number(f"{cell:.15g}")
    text = "" if cell is None else re.sub("_x00[01][0-9A-F]_", " ", str(cell))  # escaped control characters
    return " ".join(unicodedata.normalize("NFC", text).split())
