"""Text files as editors and spreadsheets save them."""

import codecs
import csv
import io
import mmap
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox.files.code_pages import WESTERN, suspect_word

LARGEST_BYTES = 256 << 20
DELIMITERS = "\t;,"
LAST_TITLE_ROW = 10
_MAPPED_BYTES = 16 << 20
Contents = bytes | mmap.mmap
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    return decode_text(path, read_bytes(path))


def read_bytes(path: Path) -> bytes:
    return unmapped(path, map_bytes(path))


def map_bytes(path: Path) -> Contents:
    """A large file is not read into memory, and has no limit."""
    try:
        with path.open("rb") as file:
            if path.stat().st_size > _MAPPED_BYTES:
                return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            return unmapped(path, file.read(LARGEST_BYTES + 1))
    except OSError as error:
        raise DashvoxError(f"{path}: cannot be read ({error.strerror}); check the path") from error


def unmapped(path: Path, data: Contents) -> bytes:
    if len(data) > LARGEST_BYTES:
        raise DashvoxError(f"{path}: is larger than {LARGEST_BYTES >> 20} MiB; split it")
    return data[:]


def decode_text(path: Path, data: bytes, fallback: str | None = None) -> str:
    """NFC text with plain line feeds. What is neither UTF-8 nor UTF-16 is in `fallback`, or else Windows-1252."""
    encoding = _encoding(data, fallback or WESTERN)
    if encoding == WESTERN:
        _refuse_other_code_pages(path, data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding == "utf-8" and _high_bytes(data.decode(errors="ignore").encode()) <= _high_bytes(data) // 2:
            _refuse_other_code_pages(path, data)  # some of their pairs of letters pass for UTF-8
        line = data.count(b"\n", 0, error.start) + 1
        raise DashvoxError(f"{path}:{line}: is not {encoding} text; save the file as UTF-8") from error
    text = re.sub("\r\n?", "\n", text).replace("\ufeff", "").removesuffix("\x1a")
    if control := re.search("[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise DashvoxError(f"{path}:{line}: holds binary data; give a plain text file")
    return unicodedata.normalize("NFC", text)


def encoding_doubt(data: bytes) -> tuple[int, str] | None:
    """A line number and a note, if `decode_text` takes the data for Windows-1252 but another code page fits too."""
    if _encoding(data, WESTERN) != WESTERN or not (found := suspect_word(data)):
        return None
    return found.line, f"'{found.word}' was read as Windows-1252; if it is {found.guesses}, save the file as UTF-8"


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


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if it is one of them."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) // 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return None


def _high_bytes(data: bytes) -> int:
    return len(data.translate(None, bytes(range(128))))


def _refuse_other_code_pages(path: Path, data: bytes) -> None:
    if (found := suspect_word(data)) and found.is_certain:
        raise DashvoxError(
            f"{path}:{found.line}: is not UTF-8 or Windows-1252, but perhaps {found.guesses}; save the file as UTF-8"
        )


def _encoding(data: bytes, fallback: str) -> str:
    if wide := wide_encoding(data):
        return wide
    # One well-formed sequence of several bytes means UTF-8, so that a damaged file is refused and not misread.
    return "utf-8" if data.isascii() or not data.decode("utf-8", "ignore").isascii() else fallback
