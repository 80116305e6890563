"""A build's reserved slots while it is measured: filled from lists as the device would fill them, or empty."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from dashvox.checks.fills import Fills, Note
from dashvox.checks.outcomes import Marker, Outcome
from dashvox.grammar.graphs.wordgraph import Mark, WordGraph
from dashvox.reference.lists.entries import Entry, make_list
from dashvox.reference.lists.filled import with_lists
from dashvox.reference.lists.phones import phones_of, slots_of
from dashvox.reference.search.sentences import with_language, word_graph
from dashvox_codegen.folder import Build
from dashvox_codegen.schema import Tables

_STAND_IN = "anyreservedname"
_MOST_WORDS = 5  # of a name


class ReservedSlots:
    """It tells which mistakes are for lack of a name, by the grammar with a stand-in for the names of each slot."""

    def __init__(self, tables: Tables, files: Mapping[str, Path]) -> None:
        phone, slots = phones_of(tables)[1], slots_of(tables)
        words = [_STAND_IN + chr(ord("a") + number) for number in range(len(slots))]
        lists = (make_list(tables, [Entry(word, f"{phone} {phone}")]) for word in words)
        graph = word_graph(with_lists(tables, dict(enumerate(lists))))
        if slots == [""]:  # older builds do not record its name
            slots = [next(iter(files), None) or min(_tags_of(graph, words[0]), default="contact")]
        self.marker, self._stand_ins = Marker(with_language(graph)), dict(zip(slots, words, strict=True))
        self.files = {slot: files.get(slot) for slot in slots}
        self.slot_of_tag = {tag: slot for slot, word in self._stand_ins.items() for tag in _tags_of(graph, word)}

    def lacking_name(self, outcome: Outcome) -> tuple[str, str] | None:
        """A slot, and the words of a transcript that the grammar lacks, if it would fit with a name in their place."""
        if not outcome.match or outcome.match.accepted or outcome.match.candidates:
            return None
        if outcome.match.could_end and (outcome.match.stopped_at or "").islower():  # more was said after a command
            return None
        words = outcome.match.text.split()
        spans = (
            (start, start + length) for length in range(1, _MOST_WORDS + 1) for start in range(len(words) - length + 1)
        )
        for start, end in spans:
            for slot, stand_in in self._stand_ins.items():
                if self.marker.match(" ".join([*words[:start], stand_in, *words[end:]])).accepted:
                    return slot, " ".join(words[start:end]).strip(".,!?")
        return None

    def cause(self, slot: str, said: str) -> tuple[str, str]:
        if file := self.files[slot]:
            return f"{file.name}, which fills <{slot}>, lacks '{said}'", "add that name, or correct the corpus"
        return f"The reserved slot <{slot}> is empty", f"give its names with --fill {slot}=FILE"


def tables_to_measure(build: Build, grammar: int, fills: Fills, note: Note) -> tuple[Tables, ReservedSlots | None]:
    tables = build.tables(grammar)
    fills.check(build, [tables])
    if not slots_of(tables):
        return tables, None
    lists = fills.made(build, tables, fills.read(build, tables), note)
    return with_lists(tables, lists), ReservedSlots(tables, fills.files)


def _tags_of(graph: WordGraph, stand_in: str) -> set[str]:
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
            found |= place[1] if arc.word.text == stand_in else set()
            if place not in seen:
                seen.add(place)
                order.append(place)
    return found - {""}
