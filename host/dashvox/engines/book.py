"""Sends a phone book to the head unit, and tells what became of it."""

import struct
from collections.abc import Callable
from functools import partial

from dashvox.compiler.phonebook import Book
from dashvox.engines.head_unit import HeadUnit
from dashvox.engines.serial_link import Kind
from dashvox.errors import DashvoxError
from dashvox.grammar.phonebooks.names import skipping_notes
from dashvox.reference.lists.entries import Entry
from dashvox_codegen.schema import CONTACT_NAME_BYTES, CONTACT_PHONES

_FULL, _BAD_CONTACT = 6, 7
_PIECE_BYTES = 2048
_SPELLING_S = 0.05  # that QEMU may take for one name


def send_list(unit: HeadUnit, slot: str, data: bytes, grammar: int) -> None:
    """Of a saved list. Leaves the unit with that grammar selected."""
    unit.select_slot(slot, clears=True)
    for start in range(0, len(data), _PIECE_BYTES):
        unit.ask(Kind.SET_LIST, struct.pack("<I", start) + data[start : start + _PIECE_BYTES], f"the list for <{slot}>")
    unit.ask(Kind.GRAMMAR, bytes([grammar]), f"the list for <{slot}>")


def send_book(unit: HeadUnit, slot: str, book: Book, grammar: int, note: Callable[[str], None]) -> None:
    """Leaves the unit with that grammar selected. Entries that the unit cannot pronounce are skipped."""
    unit.select_slot(slot, clears=True)
    unit.ask(Kind.GET_BOOK, subject=lambda status: None)
    spells = bool(unit.book and struct.unpack_from("<4I", unit.book)[3])
    if book.by_spelling and not spells:
        raise DashvoxError(f"{unit.elf}: has no G2P model; build it with --spelling, or leave out --by-spelling")
    if not unit.book:
        book = _for_first_release(book)
    for line in book.notes:
        note(line)
    refusals = _send_entries(unit, book)
    stored = [number for number in range(len(book.entries)) if number not in refusals]
    reached = {book.entries[number][1].place for number in stored}
    lost = [book.entries[number] for number, status in sorted(refusals.items()) if status != _FULL]
    for line in skipping_notes({name.place: _why(entry) for entry, name in lost if name.place not in reached}):
        note(line)

    statuses: list[int] = []
    unit.patience_s += _SPELLING_S * len(stored) * book.by_spelling
    unit.ask(Kind.GRAMMAR, bytes([grammar]), statuses.append if unit.book else book.source)
    left_out = [number for number, status in refusals.items() if status == _FULL]
    if statuses:
        unit.ask(Kind.GET_BOOK)
        left_out += stored[struct.unpack_from("<2I", unit.book)[1] :]
    if left_out and min(left_out) < book.needed:
        name = book.entries[min(left_out)][1]
        room = unit.build.manifest.get("lists", {}).get(slot, {}).get("contacts", unit.most_contacts)
        raise DashvoxError(
            f"{name.place}: at '{name.text}', the head unit holds no more contacts; "
            f"build it with a --max-contacts above {room}, or with --reserve {slot}:N"
        )
    if not stored:
        raise DashvoxError(f"{book.source}: has no name that can be said; give their pronunciations in a --lexicon")
    if left_out:
        note(f"The head unit is full; {len(left_out):,} further pronunciations were left out.")
    if statuses:  # or it would answer every LISTEN as full
        if unit.can_trace:
            unit.select_slot(slot, clears=True)
        else:
            unit.ask(Kind.CLEAR_CONTACTS)
        _send_entries(unit, book._replace(entries=book.entries[: min(left_out)]))
        unit.ask(Kind.GRAMMAR, bytes([grammar]), book.source)


def _send_entries(unit: HeadUnit, book: Book) -> dict[int, int]:
    """Returns the status of each that was refused, by its number."""
    refusals: dict[int, int] = {}
    for number, (entry, _) in enumerate(book.entries):
        texts = f"{entry.name}\0{entry.phones or ''}\0".encode()
        if not _fits(entry):
            refusals[number] = _BAD_CONTACT
        elif unit.book:
            contents = struct.pack("<H", entry.weight) + texts + f"{entry.value or ''}\0".encode()
            contents += f"{entry.language}\0".encode() if entry.language else b""
            unit.send(unit.message(Kind.ADD_ENTRY, contents), partial(refusals.__setitem__, number))
        else:
            unit.send(unit.message(Kind.ADD_CONTACT, texts), partial(refusals.__setitem__, number))
    unit.settle()
    return refusals


def _fits(entry: Entry) -> bool:
    longest = max(len(entry.name.encode()), len((entry.value or "").encode()))
    return longest <= CONTACT_NAME_BYTES and len((entry.phones or "").split()) <= CONTACT_PHONES


def _why(entry: Entry) -> str:
    if not _fits(entry):
        return f"'{entry.name}' or its value is longer than {CONTACT_NAME_BYTES} bytes or {CONTACT_PHONES} phones"
    return (
        f"'{entry.name}' has phones that another grammar lacks"
        if entry.phones
        else f"the device cannot say '{entry.name}'"
    )


def _for_first_release(book: Book) -> Book:
    """Its firmware knows no values, so a person keeps only the whole name."""
    whole = {name.place: name.text for _, name in reversed(book.entries)}
    kept = [number for number, (_, name) in enumerate(book.entries) if name.text == whole[name.place]]
    plain = [(book.entries[number][0]._replace(value=None), book.entries[number][1]) for number in kept]
    lacks = any(entry.value for entry, _ in book.entries)
    notes = ["This firmware takes whole names only, with no values or weights; build it again for those."] * lacks
    return book._replace(entries=plain, needed=sum(number < book.needed for number in kept), notes=book.notes + notes)
