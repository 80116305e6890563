"""Lists of names, from text files, tables and phone books, as rules."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox.files.textfile import DELIMITERS, LAST_TITLE_ROW, cell_titles, decode_text, map_bytes, table_rows, unmapped
from dashvox.grammar.jsgf.syntax import Choice, Expansion, Rule, Tagged, Token, Value, language_of
from dashvox.grammar.phonebooks.names import Name, sayable, slot_values
from dashvox.grammar.phonebooks.people import Person, identities, is_phone_book, person_of_row
from dashvox.grammar.phonebooks.vcard import is_vcard, read_cards
from dashvox.language.words import Word

COLUMNS = "name", "language", "pronunciation", "value", "weight"
MOST_NAMES = 100_000
_Rows = list[tuple[int, list[str]]]  # with their line numbers


def read_names(path: Path, slot: str) -> list[Name]:
    """A `.csv` or `.tsv` file is a table, and so is any file with a title row; others hold vCards, or a name a line."""
    data = map_bytes(path)
    if is_vcard(data):
        people = list(read_cards(path, data))
        names = list(_people_names(people, [{}] * len(people)))
    elif path.suffix.lower() in (".vcf", ".vcard"):
        raise DashvoxError(f"{path}:1: does not begin with BEGIN:VCARD; export the phone book again")
    else:
        names = _table_names(path, decode_text(path, unmapped(path, data)), slot)
    if not any(name.weight and not name.flaw for name in names):
        raise DashvoxError(f"{path}: holds no names; write one a line")
    if (count := len({name.place for name in names})) > MOST_NAMES:
        raise DashvoxError(f"{path}: holds {count:,} names; shorten it to {MOST_NAMES:,}")
    return names


def list_rule(slot: str, names: Sequence[Name], language: str, dialects: Sequence[str] = ()) -> Rule:
    """A name is one word, whatever spaces it holds. It fills `slot`, unless the grammar gives it a tag of its own."""
    kept, notes = sayable(names, language)
    if not any(name.weight for name in kept):
        raise DashvoxError(f"{notes[0]}, and so is every other name; give their pronunciations in a --lexicon")
    options: dict[tuple[Word, Value], tuple[Expansion, float]] = {}
    values = slot_values(kept, language, dialects)
    for name, value in sorted(zip(kept, values, strict=True), key=lambda pair: -pair[0].weight):
        token = Token(name.word(language), name.place)
        value = "" if name.is_person and value == name.text else value
        options.setdefault((token.word, value), (Tagged(token, "", value) if value else token, name.weight))
    return Rule(slot, False, Tagged(Choice(tuple(options.values())), slot, None, yields=True), names[0].place)


def _table_names(path: Path, text: str, slot: str) -> list[Name]:
    columns, rows, is_book = _table(path, text, slot)
    placed = [(cells, f"{path}:{line}") for line, cells in rows if any(cells)]
    if crowded := next((place for cells, place in placed if any(cells[len(columns) :])), None):
        raise DashvoxError(
            f"{crowded}: has more cells than the {len(columns)} columns; put a name with a comma in quotes"
        )
    titled = [dict(zip(columns, cells, strict=False)) for cells, _ in placed]
    if is_book:
        return list(_people_names([person_of_row(columns, *entry) for entry in placed], titled))
    return [_name(row, place) for row, (_, place) in zip(titled, placed, strict=True)]


def _people_names(people: Sequence[Person], rows: Sequence[Mapping[str, str]]) -> Iterator[Name]:
    """A row's pronunciation is that of the whole name."""
    for person, identity, row in zip(people, identities(people), rows, strict=True):
        if not identity:
            number = f" ({person.numbers[0].strip()})" if person.numbers else ""
            yield Name("", None, "", "", 1, person.place, flaw=f"this entry{number} {person.flaw or 'has no name'}")
            continue
        first, *others = person.aliases()
        name = replace(
            _name({**row, "name": first, "value": row.get("value") or identity}, person.place), is_person=True
        )
        yield name
        yield from (replace(name, text=text, pronunciation="") for text in others)


def _table(path: Path, text: str, slot: str) -> tuple[Sequence[str], _Rows, bool]:
    """The columns' meanings, the rows, and whether they are a phone book's."""
    head = text.split("\n", LAST_TITLE_ROW)[:LAST_TITLE_ROW]
    tabular = path.suffix.lower() in (".csv", ".tsv") or any("\t" in line.strip() for line in head)
    for number, line in enumerate(head):
        titles = cell_titles(line)
        key = next((title for title in ("name", slot.lower()) if title in titles), None)
        is_book = is_phone_book(titles) and (slot.lower() == "name" or slot.lower() not in titles)
        is_plainly_titled = len(titles) > 1 and (is_book or key == "name")
        if (key or is_book) and (tabular or is_plainly_titled or not any(head[:number])):
            titles = ["name" if title == key else title for title in titles]
            if len(titles) == 1 and not tabular:
                return titles, _lines(text)[number + 1 :], is_book
            delimiter = max(DELIMITERS, key=line.count)
            rows = [row for row in table_rows(path, text, delimiter) if row[0] > number + 1]
            return titles, rows, is_book
    if not tabular:
        return COLUMNS, _lines(text), False
    lines = [re.sub(r'"[^"]*"', "", line) for line in head if not line.lower().startswith("sep=")]
    delimiter = next((mark for mark in DELIMITERS if any(mark in line for line in lines)), ",")
    rows = [row for row in table_rows(path, text, delimiter) if not "".join(row[1]).lower().startswith("sep=")]
    return COLUMNS, rows, False


def _lines(text: str) -> _Rows:
    return [(number, [" ".join(line.split())]) for number, line in enumerate(text.split("\n"), 1)]


def _name(cells: Mapping[str, str], place: str) -> Name:
    row = {**dict.fromkeys(COLUMNS, ""), **cells}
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
