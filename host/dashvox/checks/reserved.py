"""A build's reserved slot while it is measured: filled from a list as the device would fill it, or empty."""

from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from pathlib import Path

from dashvox.checks.outcomes import Marker, Outcome
from dashvox.compiler.phonebook import Book, read_contacts
from dashvox.compiler.spellers import speller_for
from dashvox.engines.native import open_tables
from dashvox.errors import DashvoxError
from dashvox.grammar.graphs.wordgraph import Mark, WordGraph
from dashvox.grammar.phonebooks.names import skipping_notes
from dashvox.language.phones import PAUSE
from dashvox.reference.lists.contacts import Contact, contact_phones, fill_contacts
from dashvox.reference.search.sentences import with_language, word_graph
from dashvox_codegen.folder import Build
from dashvox_codegen.schema import Tables
from dashvox_codegen.speller import Speller

_STAND_IN = "anyreservedname"
_MOST_WORDS = 5  # of a name


class ReservedSlot:
    """It tells which mistakes are for lack of a name, by the grammar with a stand-in for every name."""

    def __init__(self, tables: Tables, name: str | None, file: Path | None) -> None:
        phone = next(phone for phone in contact_phones(tables) if phone != PAUSE)
        graph = word_graph(fill_contacts(tables, [Contact(_STAND_IN, f"{phone} {phone}")]))
        self.marker, self.tags, self.file = Marker(with_language(graph)), _tags_of_stand_in(graph), file
        self.name = name or min(self.tags, default="contact")  # older builds do not record it

    def lacking_name(self, outcome: Outcome) -> str | None:
        """The words of a transcript that the grammar lacks, if it would fit with a name in their place."""
        if not outcome.match or outcome.match.accepted or outcome.match.candidates:
            return None
        if outcome.match.could_end and (outcome.match.stopped_at or "").islower():  # more was said after a command
            return None
        words = outcome.match.text.split()
        for length in range(1, _MOST_WORDS + 1):
            for start in range(len(words) - length + 1):
                if self.marker.match(" ".join([*words[:start], _STAND_IN, *words[start + length :]])).accepted:
                    return " ".join(words[start : start + length]).strip(".,!?")
        return None

    def cause(self, said: str) -> tuple[str, str]:
        if self.file:
            return (
                f"{self.file.name}, which fills <{self.name}>, lacks '{said}'",
                "add that name, or correct the corpus",
            )
        return f"The reserved slot <{self.name}> is empty", f"give its names with --fill {self.name}=FILE"


def list_to_fill(build: Build, tables: Tables, fills: Mapping[str, str]) -> Path | None:
    """The file that `--fill` gives for the reserved slot. Older builds do not record its name, and take any."""
    if fills and not len(tables.contact_labels):
        raise DashvoxError(f"{build.folder}: this grammar has no slot to fill; build it with --reserve SLOT")
    slot = build.manifest.get("reserved") or next(iter(fills), None)
    if unknown := [name for name in fills if name != slot]:
        raise DashvoxError(f"{build.folder}: has no reserved slot <{unknown[0]}>; write --fill {slot}=FILE")
    return next(map(Path, fills.values()), None)


def tables_to_measure(
    build: Build,
    grammar: int,
    fills: Mapping[str, str],
    note: Callable[[str], None],
    lexicons: Sequence[Path] = (),
    by_spelling: bool = False,
) -> tuple[Tables, ReservedSlot | None]:
    """`fills` has a list for the reserved slot, or nothing. `by_spelling` leaves its phones to the device's G2P."""
    tables = build.tables(grammar)
    file = list_to_fill(build, tables, fills)
    if not len(tables.contact_labels):
        return tables, None
    slot = ReservedSlot(tables, build.manifest.get("reserved"), file)
    if not slot.file:
        return tables, slot
    speller = speller_for(tables) if by_spelling and build.manifest.get("spellers") else None
    if by_spelling and not speller:
        raise DashvoxError(f"{build.folder}: has no G2P model; build it with --spelling, or leave out --by-spelling")
    book = _as_the_device_takes(read_contacts(slot.file, tables, lexicons, by_spelling), tables, speller)
    for line in book.notes:
        note(line)
    if not book.entries:
        raise DashvoxError(f"{slot.file}: has no name that can be said; give it a column 'pronunciation'")
    if (room := build.manifest.get("contacts")) and (count := len({name.place for _, name in book.entries})) > room:
        note(f"{slot.file}: has {count:,} entries, and all are measured, but the build has room for {room:,}")
    return fill_contacts(tables, [entry for entry, _ in book.entries], speller), slot


def _as_the_device_takes(book: Book, tables: Tables, speller: Speller | None) -> Book:
    """Without the entries that the decoder refuses, such as those that are too long."""
    taken = list(compress(book.entries, open_tables(tables).takes_entries([own for own, _ in book.entries], speller)))
    reached = {name.place for _, name in taken}
    lost = {
        name.place: f"the device cannot take '{name.text}'" for _, name in book.entries if name.place not in reached
    }
    return book._replace(entries=taken, notes=[*book.notes, *skipping_notes(lost)])


def _tags_of_stand_in(graph: WordGraph) -> set[str]:
    """The slots that are open while it is said."""

    def after(tags: frozenset[str], marks: Sequence[Mark]) -> frozenset[str]:
        for mark in marks:
            tags = tags | {mark.name} if mark.kind == "begin" else tags - {mark.name} if mark.kind == "end" else tags
        return tags

    found, order = set[str](), [(0, frozenset[str]())]
    seen = set(order)
    for state, tags in order:  # the list grows while it is read
        for arc in graph.arcs[state]:
            place = arc.target, after(tags, arc.marks)
            found |= place[1] if arc.word.text == _STAND_IN else set()
            if place not in seen:
                seen.add(place)
                order.append(place)
    return found - {""}
