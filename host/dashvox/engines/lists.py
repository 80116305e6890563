"""Run-time lists as the host makes them, by the decoder's own code."""

from collections.abc import Sequence
from itertools import compress
from pathlib import Path

from dashvox.compiler.phonebook import Book
from dashvox.engines.native import open_tables
from dashvox.errors import DashvoxError
from dashvox.grammar.phonebooks.names import skipping_notes
from dashvox.reference.lists.tree import MAGIC
from dashvox_codegen.schema import Tables
from dashvox_codegen.speller import Speller


def as_the_device_takes(book: Book, tables: Tables, spellers: Sequence[Speller]) -> Book:
    """Without the entries that the decoder refuses, such as those that are too long."""
    taken = list(compress(book.entries, open_tables(tables).takes_entries([own for own, _ in book.entries], spellers)))
    reached = {name.place for _, name in taken}
    lost = {
        name.place: f"the device cannot take '{name.text}'" for _, name in book.entries if name.place not in reached
    }
    return book._replace(entries=taken, notes=[*book.notes, *skipping_notes(lost)])


def list_of(book: Book, tables: Tables, spellers: Sequence[Speller]) -> bytes:
    """With room for all. The decoder takes each of the entries."""
    image, entries = open_tables(tables), [entry for entry, _ in book.entries]
    data, taken, problem = image.make_list(entries, image.list_size(entries, spellers), spellers)
    if problem:
        raise DashvoxError(
            f"{book.entries[taken][1].place}: {problem}; shorten the list, or use the slot in fewer places"
        )
    return data


def saved_list(path: Path, tables: Tables) -> bytes | None:
    """The file's contents, if it is a list that a device has saved."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return None
        with path.open("rb") as file:
            data = MAGIC + file.read() if file.read(len(MAGIC)) == MAGIC else None
    except OSError:
        return None
    try:
        if data:
            open_tables(tables).check_list(data)
    except ValueError as error:
        raise DashvoxError(f"{path}: this saved list is refused, as {error}; make it again from its names") from error
    return data
