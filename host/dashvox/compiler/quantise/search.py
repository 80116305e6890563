"""Tables of the search graph, and the sizes that follow from it."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from dashvox.acoustics.model import Tuning
from dashvox.aliases import Array
from dashvox.compiler.phonegraph import Label
from dashvox.compiler.stategraph import StateGraph
from dashvox.grammar.wordgraph import ANY_CONTACT, Mark, WordGraph
from dashvox.reference.search import LEAD_COLUMN
from dashvox_codegen.schema import ARC_COST_BITS, MARK_KINDS, NO_ENDING, Tables

LOOP_WORDS = 256  # the longest result of a grammar that has no longest sentence
MOST_WORDS = 4096
# Nats per step of other talk before a wake phrase. With less, the phrase itself passes for such talk, and is missed;
# with more, such talk passes for the phrase.
_LEAD_FILLER_COST = 3.5


def search_tables(graph: StateGraph, words: WordGraph, states: Array, tuning: Tuning) -> dict[str, Any]:
    """`states` include those that the graph reaches, rising."""
    columns = 1 + np.searchsorted(states, graph.states)
    columns[0] = LEAD_COLUMN
    costs = np.minimum(np.rint(8 * graph.costs), (1 << ARC_COST_BITS) - 1).astype(np.int64)
    endings = np.where(np.isfinite(graph.ending_costs), np.minimum(8 * graph.ending_costs, NO_ENDING - 1), NO_ENDING)
    wakes = any(mark.kind == "wake" for label in graph.labels for mark in label.marks)
    grows = any(label.word and label.word.text == ANY_CONTACT for label in graph.labels)
    active, longest = tuning.max_active if grows else min(tuning.max_active, len(columns)), _longest_sentence(words)
    return {
        "filler_q3": round(8 * tuning.filler_cost),
        "lead_filler_q3": round(8 * (_LEAD_FILLER_COST if wakes else tuning.filler_cost)),
        "pause_nodes": graph.pause_nodes,
        "boundary_nodes": graph.boundary_nodes,
        "node_columns": columns,
        "node_labels": graph.node_labels,
        "first_arcs": graph.first_arcs,
        "arcs": graph.targets.astype(np.int64) << ARC_COST_BITS | costs,
        "ending_labels": graph.ending_labels,
        "ending_costs_q3": np.rint(endings),
        "beam_q3": round(8 * tuning.beam),
        "max_active": active,
        "history_records": _history_records(active, longest),
        "has_wake_phrase": int(wakes),
        "max_words": longest,
        **_label_tables(graph.labels, longest, _deepest_tags(words)),
    }


def limit_active(tables: Tables, active: int) -> Tables:
    active = min(active, tables.max_active)
    return replace(tables, max_active=active, history_records=_history_records(active, tables.max_words))


def _history_records(active: int, longest: int) -> int:
    return min(3 * active + 2 * longest, 65_000)


def _label_tables(labels: list[Label], longest: int, depth: int) -> dict[str, Any]:
    strings = bytearray(1)
    offsets: dict[str, int] = {}

    def offset(text: str | None) -> int:
        if text is not None and text not in offsets:
            offsets[text] = len(strings)
            strings.extend(text.encode() + b"\0")
        return 0 if text is None else offsets[text]

    def room(label: Label) -> int:
        """A word may stand in the text and in every open slot, and so may a value."""
        texts = [mark.value or "" for mark in label.marks if mark.kind == "begin"]
        return (1 + depth) * sum(len(text.encode()) + 1 for text in [*texts, label.word.text if label.word else ""])

    marks = [mark for label in labels for mark in label.marks]
    slots = len({mark.name for mark in marks if mark.kind == "begin" and mark.name})
    return {
        "label_words": [offset(label.word.text if label.word else None) for label in labels],
        "label_languages": [offset(label.word.language if label.word else None) for label in labels],
        "first_marks": np.cumsum([0] + [len(label.marks) for label in labels]),
        "mark_kinds": [MARK_KINDS.index(mark.kind) for mark in marks],
        "mark_names": [offset(mark.name or None) for mark in marks],
        "mark_values": [offset(mark.value) for mark in marks],
        "strings": np.frombuffer(strings, np.uint8),
        "max_slots": slots,
        "text_bytes": (longest + 1) * max(map(room, labels)) + slots + 1,
    }


def _longest_sentence(words: WordGraph) -> int:
    lengths: dict[int, int] = {}
    sorter = TopologicalSorter({state: {arc.target for arc in arcs} for state, arcs in enumerate(words.arcs)})
    try:
        for state in sorter.static_order():
            lengths[state] = max((lengths[arc.target] + 1 for arc in words.arcs[state]), default=0)
    except CycleError:
        return LOOP_WORDS
    return min(lengths[0], MOST_WORDS)


def _deepest_tags(words: WordGraph) -> int:
    """The most tags that are open at once."""
    open_tags, pending, deepest = {0: 0}, [0], 0

    def after(marks: tuple[Mark, ...], depth: int) -> int:
        nonlocal deepest
        for mark in marks:
            depth += (mark.kind == "begin") - (mark.kind == "end")
            deepest = max(deepest, depth)
        return depth

    for state in pending:  # the list grows while it is read
        if state in words.endings:
            after(words.endings[state].marks, open_tags[state])
        for arc in words.arcs[state]:
            depth = after(arc.marks, open_tags[state])
            if arc.target not in open_tags:
                open_tags[arc.target] = depth
                pending.append(arc.target)
    return deepest
