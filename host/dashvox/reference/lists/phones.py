"""The reserved slots of some tables, and the languages and phones that their lists may have."""

from dashvox.language.phones import PAUSE
from dashvox.reference.search.labels import string_at
from dashvox_codegen.names import id_of
from dashvox_codegen.schema import Tables


def slots_of(tables: Tables) -> list[str]:
    """Tables before format 3 have one at most, and do not record its name."""
    return [string_at(tables, name) for name in tables.list_slots] or [""] * bool(len(tables.contact_labels))


def languages_of(tables: Tables) -> list[str]:
    """The slots' own is first. There are none without a reserved slot."""
    offsets = tables.list_languages if tables.context_phones else tables.label_languages[tables.contact_labels[:1]]
    return [string_at(tables, offset) for offset in offsets]


def language_of_phone(tables: Tables, phone: int) -> int:
    return int(tables.phone_languages[phone]) if tables.context_phones else 0


def phone_count(tables: Tables) -> int:
    """Of all the languages, with the pause."""
    return len(tables.phone_languages) or tables.contact_phones


def nearest_phone(tables: Tables, language: int, phone: int) -> int:
    """Counted among that language's phones."""
    return int(tables.phone_contexts[language * phone_count(tables) + phone]) if tables.context_phones else phone


def phone_table(tables: Tables, language: str | None = None) -> dict[str, int]:
    """The number of each phone by its names, in one language or else the slots' own."""
    number = languages_of(tables).index(language) if language else 0
    pairs = zip(tables.phone_names.tolist(), tables.phone_numbers.tolist(), strict=True)
    return {string_at(tables, name): phone for name, phone in pairs if language_of_phone(tables, phone) == number}


def phones_of(tables: Tables, language: str | None = None) -> tuple[str, ...]:
    """Each by its first name, in the order of their numbers."""
    names = phone_table(tables, language)
    return PAUSE, *list(names)[: len(set(names.values()))]


def phone_set_checksum(tables: Tables) -> int:
    total, languages = 256 * phone_count(tables) + tables.contact_phones, list(map(id_of, languages_of(tables)))
    for name, phone in zip(tables.phone_names.tolist(), tables.phone_numbers.tolist(), strict=True):
        total = 31 * (31 * total + id_of(string_at(tables, name))) + languages[language_of_phone(tables, phone)] + phone
        total %= 1 << 32
    return total
