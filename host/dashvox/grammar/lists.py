"""Lists of names, from text and CSV files, as rules."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox.files.textfile import DELIMITERS, LAST_TITLE_ROW, cell_titles, read_text, table_rows
from dashvox.grammar.syntax import Choice, Expansion, Rule, Tagged, Token, language_of
from dashvox.language.words import Word

COLUMNS = "name", "language", "pronunciation", "value", "weight"
MOST_NAMES = 100_000


@dataclass(frozen=True)
class Name:
    text: str
    language: str | None  # None: that of the grammar
    pronunciation: str
    value: str
    weight: float
    place: str


def read_names(path: Path, slot: str) -> list[Name]:
    """A `.csv` or `.tsv` file is a table, and so is any file with a title row; others hold a name a line."""
    text = read_text(path)
    columns, rows = _table(path, text, slot)
    names = [_name(columns, cells, f"{path}:{line}") for line, cells in rows if any(cells)]
    if not any(name.weight for name in names):
        raise DashvoxError(f"{path}: holds no names; write one a line")
    if len(names) > MOST_NAMES:
        raise DashvoxError(f"{path}: holds {len(names):,} names; shorten it to {MOST_NAMES:,}")
    return names


def list_rule(slot: str, names: Sequence[Name], language: str) -> Rule:
    """A name is one word, whatever spaces it holds. It fills `slot`, unless the grammar gives it a tag of its own."""
    options: dict[tuple[Word, str], tuple[Expansion, float]] = {}
    for name in sorted(names, key=lambda name: -name.weight):
        token = Token(Word(name.text, name.language or language), name.place)
        options.setdefault(
            (token.word, name.value), (Tagged(token, "", name.value) if name.value else token, name.weight)
        )
    return Rule(slot, False, Tagged(Choice(tuple(options.values())), slot, None, yields=True), names[0].place)


def _table(path: Path, text: str, slot: str) -> tuple[Sequence[str], list[tuple[int, list[str]]]]:
    """The columns' meanings, and the rows with their line numbers."""
    head = text.split("\n", LAST_TITLE_ROW)[:LAST_TITLE_ROW]
    tabular = path.suffix.lower() in (".csv", ".tsv") or any("\t" in line.strip() for line in head)
    for number, line in enumerate(head):
        titles = cell_titles(line)
        key = next((title for title in ("name", slot.lower()) if title in titles), None)
        if key and (tabular or (len(titles) > 1 and key == "name") or not any(head[:number])):
            if len(titles) == 1 and not tabular:
                return COLUMNS, _lines(text)[number + 1 :]
            delimiter = max(DELIMITERS, key=line.count)
            rows = [row for row in table_rows(path, text, delimiter) if row[0] > number + 1]
            return ["name" if title == key else title for title in titles], rows
    if not tabular:
        return COLUMNS, _lines(text)
    lines = [re.sub(r'"[^"]*"', "", line) for line in head if not line.lower().startswith("sep=")]
    delimiter = next((mark for mark in DELIMITERS if any(mark in line for line in lines)), ",")
    return COLUMNS, [row for row in table_rows(path, text, delimiter) if not "".join(row[1]).lower().startswith("sep=")]


def _lines(text: str) -> list[tuple[int, list[str]]]:
    return [(number, [" ".join(line.split())]) for number, line in enumerate(text.split("\n"), 1)]


def _name(columns: Sequence[str], cells: Sequence[str], place: str) -> Name:
    if any(cells[len(columns) :]):
        raise DashvoxError(
            f"{place}: has more cells than the {len(columns)} columns; put a name with a comma in quotes"
        )
    row = dict.fromkeys(COLUMNS, "") | dict(zip(columns, cells, strict=False))
    if not row["name"]:
        raise DashvoxError(f"{place}: has no name; fill it in, or remove the row")
    language = language_of(row["language"])
    if row["language"] and not language:
        raise DashvoxError(
            f"{place}: '{row['language']}' is no language; write a code such as de, "
            f"or name the columns in a title row ({', '.join(COLUMNS)})"
        )
    return Name(row["name"], language, row["pronunciation"], row["value"], _weight(row["weight"], place), place)


def _weight(text: str, place: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        whole, decimal = re.sub(r"\D", "", text), float(text.replace(",", "."))
        raise DashvoxError(f"{place}: the weight '{text}' can be read two ways; write {whole} or {decimal:.4f}")
    try:
        weight = float(text.replace(",", ".") or 1)
    except ValueError:
        weight = math.nan
    if not 0 <= weight < math.inf:
        raise DashvoxError(f"{place}: '{text}' is no weight; write a number of 0 or more, with no thousands marks")
    return weight
