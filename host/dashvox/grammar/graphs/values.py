"""The intents and slots of a word graph, and the values that its slots can have."""

from collections.abc import Iterator

from dashvox.grammar.graphs.meaning import slot_text
from dashvox.grammar.graphs.wordgraph import Mark, WordArc, WordGraph, is_placeholder

MOST_VALUES = 256
_MOST_PATHS = 20_000
_Events = tuple[Mark | str, ...]


def intents_of(graph: WordGraph) -> set[str]:
    return {mark.name for mark in _marks(graph) if mark.kind == "intent"}


def values_of(graph: WordGraph) -> dict[str, set[str]]:
    """By slot. Of one with more than MOST_VALUES, only those that tags give it as a whole are listed."""
    tagged: dict[str, set[str]] = {}
    for mark in _marks(graph):
        if mark.kind == "begin" and mark.name:
            tagged.setdefault(mark.name, set()).update(filter(None, [mark.text]))
    return {
        slot: _spoken_values(graph, slot) or own if len(own) <= MOST_VALUES else set() for slot, own in tagged.items()
    }


def _marks(graph: WordGraph) -> set[Mark]:
    groups = {arc.marks for arcs in graph.arcs for arc in arcs} | {ending.marks for ending in graph.endings.values()}
    return {mark for marks in groups for mark in marks}


def _spoken_values(graph: WordGraph, slot: str) -> set[str]:
    """None at all if there are too many."""

    def place_of(kind: str, marks: tuple[Mark, ...]) -> int | None:
        return next((place for place, mark in enumerate(marks) if (mark.kind, mark.name) == (kind, slot)), None)

    def onward(state: int) -> Iterator[tuple[tuple[Mark, ...], WordArc | None]]:
        yield from ((arc.marks, arc) for arc in graph.arcs[state])
        if state in graph.endings:
            yield graph.endings[state].marks, None

    pending: list[tuple[_Events, tuple[Mark, ...], WordArc | None]] = [
        ((), marks[start:], arc)
        for state in range(len(graph.arcs))
        for marks, arc in onward(state)
        if (start := place_of("begin", marks)) is not None
    ]
    values = set[str]()
    for events, marks, arc in pending:  # the list grows while it is read
        if len(values) > MOST_VALUES or len(pending) > _MOST_PATHS:
            return set()
        if (end := place_of("end", marks)) is not None:
            values.add(slot_text(slot, (*events, *marks[:end])))
        elif arc and not is_placeholder(arc.word.text) and not any(isinstance(mark.value, tuple) for mark in marks):
            pending += [((*events, *marks, arc.word.text), *way) for way in onward(arc.target)]
    return values - {""}
