"""Lists of names, from text files, tables, playlists and phone books, as rules."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from dashvox.errors import DashvoxError
from dashvox.files.spreadsheet import Number, is_workbook, read_sheet
from dashvox.files.textfile import Contents, decode_text, encoding_doubt, map_bytes, unmapped
from dashvox.grammar.jsgf.syntax import Choice, Expansion, Rule, Tagged, Token, Value, language_of
from dashvox.grammar.phonebooks import screening
from dashvox.grammar.phonebooks.columns import person_of_row
from dashvox.grammar.phonebooks.names import Name, sayable, slot_values
from dashvox.grammar.phonebooks.namesakes import identities
from dashvox.grammar.phonebooks.people import Person
from dashvox.grammar.phonebooks.playlists import is_playlist, playlist_names
from dashvox.grammar.phonebooks.tables import COLUMNS, Table, sheet_table, text_table
from dashvox.grammar.phonebooks.vcard import is_vcard, read_cards
from dashvox.language.words import Word


def read_names(path: Path, slot: str) -> list[Name]:
    """The first name carries the notes about the file as a whole."""
    names, notes = _read(path, map_bytes(path), slot)
    if not any(name.weight and not name.flaw for name in names):
        causes = [*(f"{name.place}: {name.flaw}" for name in names if name.flaw), *notes]
        cause = "".join(f" ({cause})" for cause in causes[:1])
        raise DashvoxError(f"{path}: holds no names{cause}; write one a line")
    if (count := len({name.place for name in names})) > screening.MOST_NAMES:
        raise screening.too_long(path, count)
    return [replace(names[0], notes=(*notes, *names[0].notes)), *names[1:]]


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


def _read(path: Path, data: Contents, slot: str) -> tuple[list[Name], list[str]]:
    head = screening.head_text(data)
    if is_vcard(data):
        screening.refuse_long_list(path, data, is_vcard=True, is_playlist=False)
        people, notes = read_cards(path, data)
        return list(_people_names(people, [{}] * len(people))), notes
    if is_workbook(data[:4096], path):
        return _workbook_names(path, unmapped(path, data), slot)
    screening.refuse_other_formats(path, head)
    if path.suffix.lower() in (".vcf", ".vcard"):
        raise DashvoxError(f"{path}:1: does not begin with BEGIN:VCARD; export the phone book again")
    screening.refuse_long_list(path, data, is_vcard=False, is_playlist=is_playlist(path, head))
    text = decode_text(path, contents := unmapped(path, data))
    notes = [f"{path}:{doubt[0]}: {doubt[1]}"] if (doubt := encoding_doubt(contents)) else []
    if is_playlist(path, head):
        return list(playlist_names(path, text)), notes
    table = text_table(path, text, slot)
    return _table_names(path, table), notes + table.notes


def _workbook_names(path: Path, data: bytes, slot: str) -> tuple[list[Name], list[str]]:
    if not (sheet := read_sheet(path, data, slot, screening.MOST_ROWS)):
        raise screening.too_long(path)
    table = sheet_table(path, sheet.rows, slot)
    unread = f"{path}: only the sheet '{sheet.title}' was read; to read another, title it '{slot}'"
    return _table_names(path, table), [unread] * bool(sheet.others) + table.notes


def _table_names(path: Path, table: Table) -> list[Name]:
    columns, placed = table.columns, [(cells, f"{path}:{line}") for line, cells in table.rows]
    if crowded := next((place for cells, place in placed if any(cells[len(columns) :])), None):
        raise DashvoxError(
            f"{crowded}: has more cells than the {len(columns)} columns; put a name with a comma in quotes"
        )
    titled = [dict(zip(columns, cells, strict=False)) for cells, _ in placed]
    if table.has_people:
        return list(_people_names([person_of_row(columns, *entry) for entry in placed], titled))
    return [_name(row, place) for row, (_, place) in zip(titled, placed, strict=True)]


def _people_names(people: Sequence[Person], rows: Sequence[Mapping[str, str]]) -> Iterator[Name]:
    """A row's pronunciation is that of the whole name. A name that several share is never optional."""
    aliases = [person.aliases() for person in people]
    bearers = Counter(text.casefold() for usual, rarer in aliases for text in (*usual, *rarer))
    for person, identity, row, (usual, rarer) in zip(people, identities(people), rows, aliases, strict=True):
        if not identity.value:
            number = f" ({person.numbers[0].strip()})" if person.numbers else ""
            yield Name("", None, "", "", 1, person.place, flaw=f"this entry{number} {person.flaw or 'has no name'}")
            continue
        notes = person.notes
        if identity.same_as and not row.get("value"):
            same = f"'{usual[0]}' was taken for the same person as at {identity.same_as.place}"
            notes += (f"{person.place}: {same}; if they are two, give each its own number",)
        name = _name({**row, "name": usual[0], "value": row.get("value") or identity.value}, person.place)
        yield replace(name, is_person=True, notes=notes)
        for text in *usual[1:], *rarer:
            is_optional = text in rarer and bearers[text.casefold()] == 1
            yield replace(name, text=text, pronunciation="", is_person=True, is_optional=is_optional)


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
    if not isinstance(text, Number) and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        whole, decimal = re.sub(r"\D", "", text), float(text.replace(",", "."))
        raise DashvoxError(f"{place}: the weight '{text}' can be read two ways; write {whole} or {decimal:.4f}")
    try:
        weight = float(text.replace(",", ".") or 1)
    except ValueError:
        weight = math.nan
    if not 0 <= weight < math.inf:
        raise DashvoxError(f"{place}: '{text}' is no weight; write a number of 0 or more, with no thousands marks")
    return weight
