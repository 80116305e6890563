"""A list or a phone book as the entries that a device takes."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from dashvox.compiler.pipeline import listed_entries
from dashvox.grammar.phonebooks.lists import read_names
from dashvox.grammar.phonebooks.names import Name, sayable, with_lexicon
from dashvox.grammar.phonebooks.short_names import with_short_names
from dashvox.language.lexicon import look_up, read_lexicons
from dashvox.language.phones import phone_numbers
from dashvox.reference.lists.contacts import Contact, contact_language, contact_phones
from dashvox_codegen.schema import Tables

_HEAVIEST = 0xFFFF


class Book(NamedTuple):
    path: Path
    by_spelling: bool
    entries: list[tuple[Contact, Name]]  # each with the name that it comes from
    needed: int  # how many come first; the rest are additional names and pronunciations, which a full device may drop
    notes: list[str]


def read_contacts(path: Path, tables: Tables, lexicons: Sequence[Path] = (), by_spelling: bool = False) -> Book:
    """With `by_spelling`, the device runs G2P, so only entries from the list or a lexicon keep their phones."""
    language, phones, user = contact_language(tables), contact_phones(tables), read_lexicons(lexicons)
    names, notes = sayable(with_lexicon(with_short_names(read_names(path, "contact")), user), language)
    names = [name for name in names if name.weight]
    said = [name for name in names if not by_spelling or name.pronunciation or name.in_lexicon]
    found = look_up((name.word(language) for name in said), user | listed_entries(names)).pronunciations
    heaviest = max((name.weight for name in names), default=1)

    def variants(name: Name) -> list[str | None]:
        numbered = (phone_numbers(variant, phones) for variant in found.get(name.word(language), ()))
        return list(dict.fromkeys(" ".join(phones[number] for number in variant) for variant in numbered)) or [None]

    ranked = [
        (rank, Contact(name.text, variant, name.value or name.text * by_spelling or None, weight), name)
        for name in names
        for weight in [max(round(_HEAVIEST * name.weight / heaviest), 1)]
        for rank, variant in enumerate(variants(name), name.is_optional)
    ]
    # Without a variant that another person shares, the device would take it for that person's alone.
    owners = Counter(variant for variant, _ in {(entry.phones, entry.value) for _, entry, _ in ranked})
    ranked = [(rank * (not entry.phones or owners[entry.phones] == 1), entry, name) for rank, entry, name in ranked]
    entries = [(entry, name) for _, entry, name in sorted(ranked, key=lambda item: item[0])]
    return Book(path, by_spelling, entries, sum(not rank for rank, _, _ in ranked), notes)
