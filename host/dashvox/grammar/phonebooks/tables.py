"""Finds the columns and the rows of names in a text file or a sheet, among title rows, comments and totals."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from dashvox.files.textfile import DELIMITERS, LAST_TITLE_ROW, cell_titles, table_rows
from dashvox.grammar.phonebooks.columns import has_numbers, is_heading, is_name_title, is_phone_book, is_plural_title

COLUMNS = "name", "language", "pronunciation", "value", "weight"
COMMENT = re.compile(r"(#+|//+|;+|--+)(\s|$)|[-=_*~]{3,}$|```")  # or a ruled line; "#9 Dream" is a name
_PERHAPS_COMMENT = re.compile(r"(#+|//|;)[^\W\d]")
_TOTAL = re.compile(
    r"(?i)((grand |sub)?totale?(s| général| general| complessivo)?|sum(me|a)?|gesamt\w*|somm[ea])[\W\d]*"
)
_CELL_ERROR = re.compile(r"#(N/[AD]|NV|DIV/0!|[¡¿]?[A-Z]+[!?])")
_LANGUAGE_CELL = re.compile(r"((?!id)[a-z]{2}([-_]\w+)?)?")
Rows = list[tuple[int, list[str]]]  # with their line numbers


class Table(NamedTuple):
    columns: Sequence[str]  # their titles in lower case; that of the names is "name"
    rows: Rows
    has_people: bool
    notes: list[str]


class _Titles(NamedTuple):
    line: int
    columns: Sequence[str]
    has_people: bool
    is_guessed: bool = False


def text_table(path: Path, text: str, slot: str) -> Table:
    """A `.csv` or `.tsv` file is a table, and so is any file with a title row. Others hold a name a line."""
    head = text.split("\n", LAST_TITLE_ROW)[:LAST_TITLE_ROW]
    plain = {number: line for number, line in enumerate(head, 1) if not re.match(r'(?i)"?sep=|#+ |//', line)}
    is_tabular = path.suffix.lower() in (".csv", ".tsv") or any("\t" in line.strip() for line in plain.values())
    titles = _find_titles([(number, cell_titles(line)) for number, line in plain.items()], slot, is_tabular)
    if titles and len(titles.columns) > 1 and titles.columns != COLUMNS:
        delimiter = max(DELIMITERS, key=head[titles.line - 1].count)
    elif is_tabular or (titles and len(titles.columns) > 1):
        lines = [re.sub(r'"[^"]*"', "", line) for line in plain.values()]
        delimiter = next((mark for mark in DELIMITERS if any(mark in line for line in lines)), ",")
        delimiter = "\t" if titles and len(titles.columns) == 1 else delimiter  # a single column may hold commas
    else:
        rows = [(number, [" ".join(line.split())]) for number, line in enumerate(text.split("\n"), 1)]
        return _table(path, rows, titles, slot)
    rows = [row for row in table_rows(path, text, delimiter) if not "".join(row[1][:1]).lower().startswith("sep=")]
    return _table(path, rows, titles, slot)


def sheet_table(path: Path, rows: Rows, slot: str) -> Table:
    """Empty columns at the left are left out."""
    margin = min((next(place for place, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    rows = [(number, cells[margin:]) for number, cells in rows]
    head = [(number, [cell.lower() for cell in cells]) for number, cells in rows[:LAST_TITLE_ROW]]
    return _table(path, rows, _find_titles(head, slot, True), slot)


def _find_titles(head: Rows, slot: str, is_tabular: bool) -> _Titles | None:
    head, slot = [(line, titles) for line, titles in head if any(titles)], slot.lower()

    def named(line: int, titles: list[str], key: str | None, is_book: bool, is_guessed: bool = False) -> _Titles:
        columns = ["name" if title == key else title for title in titles]
        return _Titles(line, columns, is_book or has_numbers(columns), is_guessed)

    for line, titles in head:
        key = next((title for title in ("name", slot) if title in titles), None)
        is_book = is_phone_book(titles) and (slot == "name" or slot not in titles)
        is_plainly_titled = len(titles) > 1 and (is_book or key == "name")
        if (key or is_book) and (is_tabular or is_plainly_titled or line == head[0][0]):
            return named(line, titles, key, is_book)
    widest = next((row for row in head if sum(map(bool, row[1])) > 1), None) if is_tabular else None
    if widest and not _LANGUAGE_CELL.fullmatch(widest[1][1]):  # else it is a row of the default columns
        line, titles = widest
        if key := next((title for title in titles if is_name_title(title, slot)), None):
            return named(line, titles, key, False, True)
    if head and sum(map(bool, head[0][1])) == 1 and is_plural_title(head[0][1][0], slot):
        return _Titles(head[0][0], COLUMNS if widest else COLUMNS[:1], False, True)
    return None


def _table(path: Path, rows: Rows, titles: _Titles | None, slot: str) -> Table:
    first, columns, has_people, is_guessed = titles or _Titles(0, COLUMNS, False)
    place = columns.index("name") if "name" in columns else 0
    kept, notes = [], []
    for line, cells in (row for row in rows if any(row[1])):
        name = "".join(cells[place : place + 1])
        if line == first:
            if is_guessed:
                remedy = "if it is a name, put a row with the title 'name' above it"
                notes.append(f"{path}:{line}: '{name}' was taken for the title of the names; {remedy}")
        elif line < first:
            if len(columns) == 1 and not cells[0].lower().startswith("sep="):
                notes.append(f"{path}:{line}: skipped: '{cells[0]}' stands above the title row")
        elif COMMENT.match(cells[0]) and not (place and name):
            notes.append(f"{path}:{line}: skipped: '{cells[0]}' is a comment")
        elif _CELL_ERROR.fullmatch(name):
            notes.append(f"{path}:{line}: skipped: '{name}' is the error of a spreadsheet's formula")
        elif not name and not has_people and _TOTAL.fullmatch(next(filter(None, cells))):
            notes.append(f"{path}:{line}: skipped: this row is a total")
        else:
            kept.append((line, cells))
    names = [(line, "".join(cells[place : place + 1])) for line, cells in kept]
    for line, name, kind in _doubtful(names, slot, has_titles=bool(titles)):
        notes.append(f"{path}:{line}: '{name}' was read as a name; remove the row if it is {kind}")
    return Table(columns, kept, has_people, notes)


def _doubtful(names: Sequence[tuple[int, str]], slot: str, has_titles: bool) -> Iterator[tuple[int, str, str]]:
    """Names that may be something else, and what."""
    for index, (line, name) in enumerate(names):
        if _PERHAPS_COMMENT.match(name):
            yield line, name, "a comment"
        elif index and _TOTAL.fullmatch(name) and (index >= len(names) - 2 or name.lower().startswith("sub")):
            yield line, name, "a total"
        elif not index and not has_titles and (name.endswith(":") or is_heading(name, slot)):
            yield line, name, "a heading"
