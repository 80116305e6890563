"""What it means when a name fits several people: its value lists them."""

from collections.abc import Sequence
from typing import NamedTuple

from dashvox.grammar.meaning import meaning_of, slot_text
from dashvox.grammar.wordgraph import Mark


def as_candidates(values: Sequence[str]) -> str:
    """One value as it is. Of several, each follows a line feed."""
    return values[0] if len(values) == 1 else "".join(f"\n{value}" for value in values)


class Ambiguity(NamedTuple):
    slot: str
    candidates: tuple[str, ...]


def resolved(events: Sequence[Mark | str]) -> tuple[list[Mark | str], Ambiguity | None]:
    """The events with a contact's value in place of its word, but the word itself where it has several values."""
    several = [mark.value for mark in events if isinstance(mark, Mark) and mark.value and mark.value[0] == "\n"]
    plain = _with_values([event for event in events if isinstance(event, str) or event.value not in several])
    for slot in meaning_of(plain).slots if several else ():
        text = slot_text(slot, _with_values(events))
        if inside := [value for value in several if value in text]:
            first = min(inside, key=lambda value: (text.index(value), -len(value)))
            return plain, Ambiguity(slot, tuple(first.split("\n")[1:]))
    return plain, None


def _with_values(events: Sequence[Mark | str]) -> list[Mark | str]:
    return [
        before.value or event
        if isinstance(event, str) and isinstance(before, Mark) and before.kind == "value"
        else event
        for before, event in zip(["", *events], events, strict=False)
    ]
