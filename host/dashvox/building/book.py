"""The room that a build sets aside for a reserved slot's names, and its spellers."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from dashvox.compiler.spellers import speller_for, speller_path
from dashvox.engines.native import open_tables
from dashvox.errors import DashvoxError
from dashvox.reference.lists.contacts import contact_language, contact_phones
from dashvox_codegen.errors import CodegenError
from dashvox_codegen.folder import OverBudget
from dashvox_codegen.schema import Tables
from dashvox_codegen.speller import BookRoom, Speller

CONTACTS, MOST_CONTACTS = 500, 20_000
_NAME_BYTES, _NAME_PHONES = 24, 12  # on average
_ENTRIES_EACH, _ROOMS_EACH = 4, 3  # of a person: the whole, first and last name, and further pronunciations


class BookWishes(NamedTuple):
    contacts: int | None = None
    spelling: bool | None = None  # None: if the budget allows
    is_lean: bool = False  # room for one name a contact

    def leaner(self, room: BookRoom, error: CodegenError) -> "BookWishes | None":
        """If the error is that the budget or the board has no room, and something that was not asked for can go."""
        lacks = [bool(re.search(rf"region .{region}':? overflowed", str(error))) for region in ("FLASH", "RAM")]
        flash, ram = (error.flash_excess, error.ram_excess) if isinstance(error, OverBudget) else lacks
        spelling = False if flash and room.spellers and self.spelling is None else self.spelling
        is_lean = self.is_lean or bool(ram and room.contacts and self.contacts is None)
        return leaner if (leaner := BookWishes(self.contacts, spelling, is_lean)) != self else None


def book_room(grammars: Sequence[Tables], wishes: BookWishes) -> BookRoom:
    reserved = [tables for tables in grammars if len(tables.contact_labels)]
    count = CONTACTS if wishes.contacts is None else wishes.contacts
    if not reserved and (wishes.spelling or wishes.contacts is not None):
        raise DashvoxError("--max-contacts and --spelling are for a reserved slot; add --reserve SLOT")
    if not 1 <= count <= MOST_CONTACTS:
        raise DashvoxError(f"--max-contacts is {count}; choose from 1 to {MOST_CONTACTS:,}")
    if not reserved:
        return BookRoom()
    plain = max(_size(tables, count) for tables in reserved)
    if wishes.is_lean:
        return BookRoom(count, plain, count, plain, _spellers(grammars, wishes.spelling))
    whole = max(_size(tables, _ROOMS_EACH * count) for tables in reserved)
    return BookRoom(count, plain, _ENTRIES_EACH * count, whole, _spellers(grammars, wishes.spelling))


def _size(tables: Tables, count: int) -> int:
    """No board has wider pointers than the host, so none needs more memory."""
    name = "x" * _NAME_BYTES, " ".join(contact_phones(tables)[1:2] * _NAME_PHONES)
    if (size := open_tables(tables).contacts_size([name] * count)) >> 32:
        raise DashvoxError("no graph can hold so many contacts; lower --max-contacts, or use the slot in fewer places")
    return size


def _spellers(grammars: Sequence[Tables], asked: bool | None) -> tuple[Speller | None, ...]:
    """One for each grammar, or none at all."""
    languages = [contact_language(own) if len(own.contact_labels) else None for own in grammars]
    found = {
        language: speller_for(own) for language, own in zip(languages, grammars, strict=True) if asked is not False
    }
    if lacking := next((language for language, speller in found.items() if language and not speller), None):
        if asked:
            raise DashvoxError(f"there is no letter-to-sound for '{lacking}'; leave out --spelling")
        return ()
    return tuple(found[language] for language in languages) if found else ()


def speller_names(grammars: Sequence[Tables], room: BookRoom) -> list[str]:
    """As the credits have them."""
    pairs = zip(grammars, room.spellers, strict=False)
    return sorted({speller_path(contact_language(tables)).stem for tables, speller in pairs if speller})
