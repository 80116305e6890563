"""What `--fill` puts in a build's reserved slots."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dashvox.compiler.phonebook import Book, read_contacts
from dashvox.compiler.spellers import spellers_for
from dashvox.engines.book import send_book, send_list
from dashvox.engines.head_unit import HeadUnit
from dashvox.engines.lists import as_the_device_takes, list_of, saved_list
from dashvox.errors import DashvoxError
from dashvox.reference.lists.phones import slots_of
from dashvox_codegen.folder import Build
from dashvox_codegen.schema import Tables
from dashvox_codegen.speller import Speller

Note = Callable[[str], None]


@dataclass(frozen=True)
class Fills:
    files: Mapping[str, Path] = field(default_factory=dict)  # by slot
    lexicons: Sequence[Path] = ()
    by_spelling: bool = False  # leave the phones to the device's G2P

    def check(self, build: Build, grammars: Sequence[Tables]) -> None:
        """Each file must be for a slot of one of these. Older builds do not record its name, and take any."""
        slots = sorted({slot for tables in grammars for slot in slots_of(tables)})
        if self.files and not slots:
            raise DashvoxError(f"{build.folder}: this grammar has no slot to fill; build it with --reserve SLOT")
        slots = list(self.files)[:1] if slots == [""] else slots
        if unknown := [name for name in self.files if name not in slots]:
            choices = " or ".join(f"--fill {slot}=FILE" for slot in slots)
            raise DashvoxError(f"{build.folder}: has no reserved slot <{unknown[0]}>; write {choices}")
        if self.by_spelling and not build.manifest.get("spellers"):
            raise DashvoxError(
                f"{build.folder}: has no G2P model; build it with --spelling, or leave out --by-spelling"
            )

    def read(self, build: Build, tables: Tables) -> dict[str, Book | bytes]:
        """For the slots that these tables have: the entries of each file, or the list that was saved in it."""
        slots, partial = slots_of(tables), build.manifest.get("partial_names", ())
        return {
            slot: saved_list(file, tables)
            or read_contacts(file, tables, self.lexicons, self.by_spelling, slot, slot in partial)
            for slot, file in self.files.items()
            if slot in slots or slots == [""]
        }

    def spellers(self, tables: Tables) -> list[Speller]:
        return spellers_for(tables) if self.by_spelling else []

    def made(self, build: Build, tables: Tables, read: Mapping[str, Book | bytes], note: Note) -> dict[int, bytes]:
        """The lists that the device would make with room for all, by the numbers of their slots."""
        lists, spellers = {}, self.spellers(tables)
        for slot, book in read.items():
            if isinstance(book, Book):
                book = as_the_device_takes(book, tables, spellers)
                for line in book.notes:
                    note(line)
                if not book.entries:
                    raise DashvoxError(f"{book.source}: has no name that can be said; give it a column 'pronunciation'")
                room = build.manifest.get("lists", {}).get(slot, build.manifest).get("contacts")
                if room and (count := len({name.place for _, name in book.entries})) > room:
                    note(f"{book.source}: all {count:,} entries are measured, but the build has room for {room:,}")
                book = list_of(book, tables, spellers)
            lists[slots_of(tables).index(slot) if slot in slots_of(tables) else 0] = book
        return lists


def send_all(unit: HeadUnit, read: Mapping[str, Book | bytes], grammar: int, note: Note) -> None:
    for slot, book in read.items():
        if isinstance(book, Book):
            send_book(unit, slot, book, grammar, note)
        else:
            send_list(unit, slot, book, grammar)
