"""The intent and slots of a path through a word graph."""

from collections.abc import Sequence
from typing import NamedTuple

from dashvox.grammar.graphs.wordgraph import Mark


class Meaning(NamedTuple):
    intent: str | None
    slots: dict[str, str]

    def __str__(self) -> str:
        slots = ", ".join(f"{name}={text}" for name, text in self.slots.items())
        return f"{self.intent} {{{slots}}}" if slots else str(self.intent)


def meaning_of(events: Sequence[Mark | str]) -> Meaning:
    """`events` are marks and words, in order. The first intent counts."""
    marks = [event for event in events if isinstance(event, Mark)]
    names = dict.fromkeys(mark.name for mark in marks if mark.kind == "begin" and mark.name)
    slots = {name: text for name in names if (text := slot_text(name, events))}
    return Meaning(next((mark.name for mark in marks if mark.kind == "intent"), None), slots)


def slot_text(name: str, events: Sequence[Mark | str]) -> str:
    """A slot's value if it has one, else its words. Bare values replace their words, and join without a space."""
    text = ""
    listening = replaced = joined = False
    for event in events:
        piece, joins = None, False
        if isinstance(event, str):
            piece = event if listening and not replaced else None
        elif event.kind in ("begin", "end") and event.name == name:
            listening, replaced, joined = event.kind == "begin" and event.value is None, False, False
            piece = event.text if event.kind == "begin" else None
        elif event.kind in ("begin", "end") and not event.name:
            replaced = joins = event.kind == "begin"
            piece = event.text if listening and replaced else None
        if piece:
            text += piece if not text or (joins and joined) else f" {piece}"
            joined = joins
    return text
