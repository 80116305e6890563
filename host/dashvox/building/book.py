"""The room that a build sets aside for the lists in its reserved slots, and its G2P models."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dashvox.compiler.spellers import spellers_for
from dashvox.engines.native import open_tables
from dashvox.errors import DashvoxError
from dashvox.reference.lists.phones import languages_of, phones_of, slots_of
from dashvox_codegen.errors import CodegenError
from dashvox_codegen.folder import OverBudget
from dashvox_codegen.schema import MOST_LISTS, Tables
from dashvox_codegen.speller import BookRoom, SlotRoom, Speller

CONTACTS, MOST_CONTACTS = 500, 20_000
_NAME_BYTES, _NAME_PHONES = 24, 12  # on average
_ENTRIES_EACH = 4  # of a person: the whole, first and last name, and a rarer one
_CONTACT_BYTES = 384  # for those, with all that G2P makes of them
_G2P_BYTES, _TABLES_BYTES = 4096, 2048  # G2P's working memory, and the struct that dvx_fill_book copies


def reserved_slots(reserve: str | Sequence[str] | None) -> dict[str, int | None]:
    """From texts of the form SLOT or SLOT:N, in alphabetical order."""
    slots: dict[str, int | None] = {}
    for text in [reserve] if isinstance(reserve, str) else reserve or ():
        name, colon, count = text.rpartition(":") if ":" in text else (text, "", "")
        if colon and not (count.isdecimal() and len(count) < 9 and 1 <= int(count) <= MOST_CONTACTS):
            raise DashvoxError(
                f"--reserve {text}: '{count}' is no size; write SLOT:N with an N from 1 to {MOST_CONTACTS:,}"
            )
        if slots.setdefault(name.strip("<>"), size := int(count) if colon else None) != size:
            raise DashvoxError(f"--reserve {name}: is given twice; leave one out")
    if len(slots) > MOST_LISTS:
        raise DashvoxError(f"there are {len(slots)} reserved slots; give {MOST_LISTS} at most")
    return dict(sorted(slots.items()))


class BookWishes(NamedTuple):
    contacts: int | None = None  # for the slots that have no size of their own
    spelling: bool | None = None  # None: if the budget allows
    sizes: Mapping[str, int | None] = {}
    is_lean: bool = False  # room for one name a contact, where no size was asked for

    def leaner(self, room: BookRoom, error: CodegenError) -> "BookWishes | None":
        """If the error is that the budget or the board has no room, and something that was not asked for can go."""
        flash, ram = lacks_room(error)
        spelling = False if flash and room.spellers and self.spelling is None else self.spelling
        is_lean = self.is_lean or bool(ram and self.contacts is None and not all(self.sizes.values()))
        return leaner if (leaner := self._replace(spelling=spelling, is_lean=is_lean)) != self else None


def lacks_room(error: CodegenError) -> tuple[bool, bool]:
    """Whether the budget or the board has too little flash, and too little RAM."""
    if isinstance(error, OverBudget):
        return bool(error.flash_excess), bool(error.ram_excess)
    flash, ram = (bool(re.search(rf"region .{region}':? overflowed", str(error))) for region in ("FLASH", "RAM"))
    return flash, ram


def book_room(grammars: Sequence[Tables], wishes: BookWishes) -> BookRoom:
    reserved = [tables for tables in grammars if slots_of(tables)]
    count = CONTACTS if wishes.contacts is None else wishes.contacts
    if not reserved and (wishes.spelling or wishes.contacts is not None):
        raise DashvoxError("--max-contacts and --spelling are for a reserved slot; add --reserve SLOT")
    if not 1 <= count <= MOST_CONTACTS:
        raise DashvoxError(f"--max-contacts is {count}; choose from 1 to {MOST_CONTACTS:,}")
    if not reserved:
        return BookRoom()

    def room_of(slot: str) -> SlotRoom:
        size = wishes.sizes.get(slot) or count
        if wishes.is_lean and not wishes.sizes.get(slot):
            return SlotRoom(slot, size, size, _plain_bytes(reserved, size) + _G2P_BYTES)
        return SlotRoom(slot, size, _ENTRIES_EACH * size, _CONTACT_BYTES * size + _G2P_BYTES)

    slots = tuple(map(room_of, sorted({slot for tables in reserved for slot in slots_of(tables)})))
    sizes = _plain_bytes(reserved, slots[0].contacts), slots[0].list_bytes + _TABLES_BYTES
    return BookRoom(slots, *sizes, *_spellers(grammars, wishes.spelling))


def _plain_bytes(grammars: Sequence[Tables], count: int) -> int:
    """For so many names without values. No board has wider pointers than the host, so none needs more."""
    names = ((tables, ("x" * _NAME_BYTES, " ".join(phones_of(tables)[1:2] * _NAME_PHONES))) for tables in grammars)
    return -(-max(open_tables(tables).contacts_size([name] * count) for tables, name in names) // 4) * 4


def _spellers(grammars: Sequence[Tables], asked: bool | None) -> tuple[tuple[Speller, ...], tuple[Speller | None, ...]]:
    """Those of all the lists' languages, and each grammar's own; or none at all."""
    found = {own.language: own for tables in grammars for own in spellers_for(tables)} if asked is not False else {}
    languages = [next(iter(languages_of(tables)), "") for tables in grammars]
    if lacking := next((language for language in languages if language and language not in found), None):
        if asked:
            raise DashvoxError(f"there is no letter-to-sound for '{lacking}'; leave out --spelling")
        return (), ()
    return tuple(found.values()), tuple(map(found.get, languages))
