"""A list or a phone book as the entries that a device takes."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dashvox.compiler.pipeline import listed_entries
from dashvox.grammar.phonebooks.lists import read_names
from dashvox.grammar.phonebooks.names import Name, sayable, with_lexicon
from dashvox.grammar.phonebooks.partial_names import with_partial_names
from dashvox.grammar.phonebooks.short_names import with_short_names
from dashvox.language.lexicon import look_up, read_lexicons
from dashvox.language.phones import phone_numbers
from dashvox.language.words import Word
from dashvox.reference.lists.entries import Entry
from dashvox.reference.lists.phones import languages_of, phones_of
from dashvox_codegen.schema import Tables
from dashvox_codegen.thresholds import NATIVISED_Q3

_HEAVIEST = 0xFFFF


class Book(NamedTuple):
    source: str  # its file, for messages
    by_spelling: bool
    entries: list[tuple[Entry, Name]]  # each with the name that it comes from
    needed: int  # how many come first; the rest are additional names and pronunciations, which a full device may drop
    notes: list[str]


def read_contacts(
    path: Path,
    tables: Tables,
    lexicons: Sequence[Path] = (),
    by_spelling: bool = False,
    slot: str = "contact",
    partial: bool = False,
) -> Book:
    return book_of(str(path), read_names(path, slot), tables, lexicons, by_spelling, partial)


def book_of(
    source: str, listed: Sequence[Name], tables: Tables, lexicons: Sequence[Path], by_spelling: bool, partial: bool
) -> Book:
    """With `by_spelling`, the device runs G2P, so only entries from the list or a lexicon keep their phones."""
    phones, user = {language: phones_of(tables, language) for language in languages_of(tables)}, read_lexicons(lexicons)
    own, names = next(iter(phones)), with_short_names(_in_languages(listed, list(phones)))
    names, notes = sayable(with_lexicon(with_partial_names(names) if partial else names, user), own)
    names = [name for name in names if name.weight]
    heaviest = max((name.weight for name in names), default=1)

    def words(name: Name) -> list[Word]:
        """A foreign name is also read as a native one."""
        if by_spelling and not (name.pronunciation or name.in_lexicon):
            return []
        return list(dict.fromkeys([name.word(own), *[Word(name.text, own)] * (not name.pronunciation)]))

    found = look_up((word for name in names for word in words(name)), user | listed_entries(names)).pronunciations

    def entries_of(name: Name) -> Iterator[Entry]:
        def entry(said: str | None, language: str) -> Entry:
            share = name.weight / heaviest * math.exp(-NATIVISED_Q3 / 8 * (language != name.word(own).language))
            value = name.value or name.text * by_spelling or None
            return Entry(
                name.text, said, value, max(round(_HEAVIEST * share), 1), None if language == own else language
            )

        if not any(word in found for word in words(name)):
            yield entry(None, name.word(own).language)
        for word in words(name):
            among = phones[word.language]
            for variant in dict.fromkeys(phone_numbers(variant, among) for variant in found.get(word, ())):
                yield entry(" ".join(among[number] for number in variant), word.language)

    ranked = [(rank, entry, name) for name in names for rank, entry in enumerate(entries_of(name), name.is_optional)]
    # Without a variant that another person shares, the device would take it for that person's alone.
    owners = Counter(variant for variant, _ in {(entry.phones, entry.value) for _, entry, _ in ranked})
    ranked = [(rank * (not entry.phones or owners[entry.phones] == 1), entry, name) for rank, entry, name in ranked]
    entries = [(entry, name) for _, entry, name in sorted(ranked, key=lambda item: item[0])]
    return Book(source, by_spelling, entries, sum(not rank for rank, _, _ in ranked), notes)


def _in_languages(names: Sequence[Name], languages: Sequence[str]) -> list[Name]:
    """A name in any other language is read in the first of these, with a note."""

    def note(name: Name) -> str:
        known = ", ".join(languages)
        return f"{name.place}: '{name.text}' is read as {languages[0]}, not {name.language}; the slot takes {known}"

    return [
        name if name.language in (None, *languages) else replace(name, language=None, notes=(*name.notes, note(name)))
        for name in names
    ]
