"""Text files as editors and spreadsheets save them."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from dashvox.errors import DashvoxError

LARGEST_BYTES = 256 << 20
DELIMITERS = "\t;,"
LAST_TITLE_ROW = 10
_WESTERN = "cp1252"
# Cyrillic or Greek read as Western gives words of accented letters alone, and Polish gives signs inside words.
_NOT_WESTERN = re.compile("[À-ÿ]{4}|[a-z][³¹¿][a-z]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    return decode_text(path, read_bytes(path))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_BYTES + 1)
    except OSError as error:
        raise DashvoxError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    if len(data) > LARGEST_BYTES:
        raise DashvoxError(f"{path}: is larger than {LARGEST_BYTES >> 20} MiB; split it")
    return data


def decode_text(path: Path, data: bytes, fallback: str | None = None) -> str:
    """NFC text with plain line feeds. What is neither UTF-8 nor UTF-16 is in `fallback`, or else Windows-1252."""
    encoding = _encoding(data, fallback or _WESTERN)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise DashvoxError(f"{path}:{line}: is not {encoding} text; save the file as UTF-8") from error
    if encoding == _WESTERN and (foreign := _NOT_WESTERN.search(text)):
        line = text.count("\n", 0, foreign.start()) + 1
        raise DashvoxError(f"{path}:{line}: is neither UTF-8 nor Western European text; save the file as UTF-8")
    text = re.sub("\r\n?", "\n", text).replace("\ufeff", "").removesuffix("\x1a")
    if control := re.search("[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise DashvoxError(f"{path}:{line}: holds binary data; give a plain text file")
    return unicodedata.normalize("NFC", text)


def numbered_lines(path: Path) -> list[tuple[str, str]]:
    """Those that are not empty, each with its place."""
    lines = enumerate(read_text(path).split("\n"), 1)
    return [(line.strip(), f"{path}:{number}") for number, line in lines if line.strip()]


def cell_titles(line: str) -> list[str]:
    return [cell.strip('" ').lower() for cell in re.split(f"[{DELIMITERS}]", line)]


def table_rows(path: Path, text: str, delimiter: str, quoted: bool = True) -> Iterator[tuple[int, list[str]]]:
    """Each with its line number."""
    reader = csv.reader(
        io.StringIO(text),
        delimiter=delimiter,
        skipinitialspace=delimiter != "\t",
        strict=True,
        quoting=csv.QUOTE_MINIMAL if quoted else csv.QUOTE_NONE,
    )
    line = 1
    try:
        for cells in reader:
            yield line, [" ".join(cell.split()) for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise DashvoxError(f"{path}:{line}: is not valid CSV ({error}); check this row's quotes") from None


def _encoding(data: bytes, fallback: str) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) // 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    # One well-formed sequence of several bytes means UTF-8, so that a damaged file is refused and not misread.
    return "utf-8" if data.isascii() or not data.decode("utf-8", "ignore").isascii() else fallback
