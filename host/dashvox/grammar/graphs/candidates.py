"""A name that fits several people has all their values as candidates, and makes its slot ambiguous."""

from collections.abc import Sequence
from typing import NamedTuple

from dashvox.grammar.graphs.meaning import meaning_of
from dashvox.grammar.graphs.wordgraph import Mark
from dashvox.grammar.jsgf.syntax import Candidates, Value

_PREFIX = "\n"  # of each candidate in the tables' strings


class Ambiguity(NamedTuple):
    slot: str
    candidates: Candidates


def value_of(values: Sequence[str]) -> Value:
    """The value of a name that fits the people with these values."""
    return values[0] if len(values) == 1 else tuple(values)


def to_stored(value: Value) -> str:
    """The form that a value has among the tables' strings."""
    return value if isinstance(value, str) else "".join(_PREFIX + candidate for candidate in value)


def from_stored(text: str) -> Value:
    return tuple(text.split(_PREFIX)[1:]) if text.startswith(_PREFIX) else text


def resolved(events: Sequence[Mark | str]) -> tuple[list[Mark | str], Ambiguity | None]:
    """The events with each contact's value in place of its word, and the first slot that is ambiguous.

    A word that has candidates stays as it is.
    """
    plain = _with_values([event for event in events if isinstance(event, str) or not isinstance(event.value, tuple)])
    for slot in meaning_of(plain).slots if len(plain) < len(events) else ():
        if candidates := _first_candidates(slot, events):
            return plain, Ambiguity(slot, candidates)
    return plain, None


def _first_candidates(slot: str, events: Sequence[Mark | str]) -> Candidates:
    """Candidates do not count where a tag's value replaces the words."""
    inside = replaced = False
    for mark in (event for event in events if isinstance(event, Mark)):
        if isinstance(mark.value, tuple):
            if inside and not replaced:
                return mark.value
        elif mark.kind in ("begin", "end") and mark.name == slot:
            inside, replaced = mark.kind == "begin" and mark.value is None, False
        elif mark.kind in ("begin", "end") and not mark.name:
            replaced = mark.kind == "begin"
    return ()


def _with_values(events: Sequence[Mark | str]) -> list[Mark | str]:
    return [
        before.text or event
        if isinstance(event, str) and isinstance(before, Mark) and before.kind == "value"
        else event
        for before, event in zip(["", *events], events, strict=False)
    ]
