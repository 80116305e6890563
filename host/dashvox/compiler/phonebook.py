"""A list of names as the contacts that a device takes: each name with the phones of each way to say it."""

from collections.abc import Sequence
from pathlib import Path

from dashvox.compiler.pipeline import listed_entries
from dashvox.errors import DashvoxError
from dashvox.grammar.lists import read_names
from dashvox.language.lexicon import look_up, read_lexicons
from dashvox.language.phones import PAUSE, phone_numbers
from dashvox.language.words import Word
from dashvox.reference.contacts import Contact, phone_table
from dashvox.reference.reading import string_at
from dashvox_codegen.schema import Tables


def read_contacts(path: Path, tables: Tables, lexicons: Sequence[Path] = ()) -> list[Contact]:
    """All first pronunciations come first, so that a device that fills up lacks only variants."""
    language = string_at(tables, tables.label_languages[tables.contact_labels[0]])
    phones = PAUSE, *list(phone_table(tables))[: tables.contact_phones - 1]
    names = [name for name in read_names(path, "contact") if name.weight]
    words = {Word(name.text, name.language or language): name.place for name in names}
    found = look_up(words, read_lexicons(lexicons) | listed_entries(names)).pronunciations
    if mute := next((word for word in words if word not in found), None):
        raise DashvoxError(f"{words[mute]}: '{mute.text}' has no pronunciation; remove it, or give it one")
    ranked = [(rank, word.text, said) for word in words for rank, said in enumerate(found[word])]
    return [
        Contact(text, " ".join(phones[number] for number in phone_numbers(said, phones)))
        for _, text, said in sorted(ranked, key=lambda entry: entry[0])
    ]
