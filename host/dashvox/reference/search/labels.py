"""What the tables say about a label: its word's traits, and the marks of intents and slots before it."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from dashvox.grammar.graphs.candidates import from_stored
from dashvox.grammar.graphs.wordgraph import Mark
from dashvox_codegen.schema import MARK_KINDS, MarkKind, Tables


class Traits(NamedTuple):
    homophone_id: int  # homophones share it; 0 for a word that changes neither the intent nor a slot
    branching_q3: int  # the logarithm of how many words could stand in this one's place
    phones: int
    is_function_word: bool = False  # fluent speech may reduce it, as it does "to" and "the"

    @classmethod
    def of(cls, tables: Tables, label: int) -> "Traits":
        packed = int(tables.label_traits[label]) if len(tables.label_traits) else 0
        return cls(packed >> 16, packed >> 8 & 127, packed & 255, bool(packed >> 15 & 1))

    def packed(self) -> int:
        return self.homophone_id << 16 | self.is_function_word << 15 | self.branching_q3 << 8 | self.phones


def wake_mark(tables: Tables, label: int) -> Mark | None:
    return next((mark for mark in marks_of(tables, label) if mark.kind == "wake"), None)


def intent_of(tables: Tables, label: int, enabled: Collection[str] | None) -> str | None:
    """Intents that share a sentence have their marks on one label, and the first enabled one counts."""
    names = [mark.name for mark in marks_of(tables, label) if mark.kind == "intent"]
    return next(iter([name for name in names if enabled is None or name in enabled] or names), None)


def marked_names(tables: Tables, kind: MarkKind) -> list[str]:
    """Such as all intents."""
    names = set(tables.mark_names[tables.mark_kinds == MARK_KINDS.index(kind)].tolist())
    return sorted(string_at(tables, name) for name in names if name)


def role_of(tables: Tables, label: int) -> int:
    return int(tables.label_roles[label]) if len(tables.label_roles) else label


def marks_of(tables: Tables, label: int) -> Iterator[Mark]:
    role = role_of(tables, label)
    for mark in range(tables.first_marks[role], tables.first_marks[role + 1]):
        value = from_stored(string_at(tables, tables.mark_values[mark])) if tables.mark_values[mark] else None
        yield Mark(MARK_KINDS[tables.mark_kinds[mark]], string_at(tables, tables.mark_names[mark]), value)


def string_at(tables: Tables, offset: int) -> str:
    rest = tables.strings[offset : offset + 256]
    rest = tables.strings[offset:] if rest.all() else rest
    return rest[: rest.argmin()].tobytes().decode()
