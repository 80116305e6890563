"""Tables of the search graph, and the sizes that follow from it."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate
from typing import Any

import numpy as np

from dashvox.acoustics.model import Model
from dashvox.aliases import Array
from dashvox.compiler.phonegraph import Label
from dashvox.compiler.quantise.format1 import SearchRules, search_rules
from dashvox.compiler.stategraph import StateGraph
from dashvox.grammar.graphs.candidates import to_stored
from dashvox.grammar.graphs.relevance import open_tags
from dashvox.grammar.graphs.wordgraph import WordGraph, is_placeholder
from dashvox.reference.compat.format1 import is_format1
from dashvox.reference.search.search import LEAD_COLUMN
from dashvox_codegen.schema import ARC_COST_BITS, MARK_KINDS, NO_ENDING, Tables

LOOP_WORDS = 256  # the longest result of a grammar that has no longest sentence
MOST_WORDS = 4096
_ACTIVE_PER_PHRASE = 48
_LEAST_LABELS = 100  # a smaller grammar gets the tokens of one so large


def search_tables(graph: StateGraph, words: WordGraph, states: Array, model: Model) -> dict[str, Any]:
    """`states` include those that the graph reaches, in rising order."""
    columns, tuning = 1 + np.searchsorted(states, graph.states), model.tuning
    rules = search_rules(not model.calibration.has_mlps)
    columns[[0, words.wake_start, words.wake_start and words.wake_start + 1]] = LEAD_COLUMN
    if rules.last_pause_is_like_first:
        columns[np.flatnonzero(np.isfinite(graph.ending_costs))] = LEAD_COLUMN
    costs = np.minimum(np.rint(8 * graph.costs), (1 << ARC_COST_BITS) - 1).astype(np.int64)
    endings = np.where(np.isfinite(graph.ending_costs), np.minimum(8 * graph.ending_costs, NO_ENDING - 1), NO_ENDING)
    phrases = len(words.arcs[words.wake_start]) if words.wake_start else 0
    active, longest = _most_active(graph, model, rules), _longest_sentence(words)
    return {
        "filler_q3": round(8 * tuning.filler_cost),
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
        "history_records": _history_records(active, longest, rules),
        "wake_start": words.wake_start,
        "wake_active": _ACTIVE_PER_PHRASE * phrases,
        "max_words": longest,
        **_label_tables(graph.labels, longest, _deepest_tags(words)),
    }


def limit_active(tables: Tables, active: int) -> Tables:
    active = min(active, tables.max_active)
    records = _history_records(active, tables.max_words, search_rules(is_format1(tables)))
    return replace(tables, max_active=active, history_records=records)


def limit_words(tables: Tables, words: int) -> Tables:
    """Limits the words of one result, to save memory. A longer result is rejected."""
    fewer = max(tables.max_words - words, 0)
    word_bytes = (tables.text_bytes - tables.max_slots - 1) // (tables.max_words + 1)
    return replace(tables, max_words=tables.max_words - fewer, text_bytes=tables.text_bytes - fewer * word_bytes)


def _most_active(graph: StateGraph, model: Model, rules: SearchRules) -> int:
    if any(label.word and is_placeholder(label.word.text) for label in graph.labels):
        return model.tuning.max_active
    enough = len(graph.states)
    if rules.tokens_follow_grammar_size and model.transform.timing.stride > 1:
        enough = min(enough, round(model.tuning.active_per_label * max(len(graph.labels), _LEAST_LABELS)))
    return min(enough, model.tuning.max_active)


def _history_records(active: int, longest: int, rules: SearchRules) -> int:
    """One for each token, which may end a word in the next step, and the rest for the words behind them."""
    behind = min(rules.past_records_per_token * active, rules.most_past_records)
    return min(active + behind + 2 * longest, 65_000)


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
        texts = [mark.text or "" for mark in label.marks if mark.kind == "begin" and not isinstance(mark.value, tuple)]
        return (1 + depth) * sum(len(text.encode()) + 1 for text in [*texts, label.word.text if label.word else ""])

    marks = [mark for label in labels for mark in label.marks]
    slots = len({mark.name for mark in marks if mark.kind == "begin" and mark.name})
    return {
        "label_words": [offset(label.word.text if label.word else None) for label in labels],
        "label_languages": [offset(label.word.language if label.word else None) for label in labels],
        "first_marks": np.cumsum([0] + [len(label.marks) for label in labels]),
        "mark_kinds": [MARK_KINDS.index(mark.kind) for mark in marks],
        "mark_names": [offset(mark.name or None) for mark in marks],
        "mark_values": [offset(None if mark.value is None else to_stored(mark.value)) for mark in marks],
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
    return min(max(lengths[0], lengths[words.wake_start]), MOST_WORDS)


def _deepest_tags(words: WordGraph) -> int:
    """The most tags that are open at once."""
    deepest = 0
    for state, depth in open_tags(words).items():
        ending = [words.endings[state].marks] if state in words.endings else []
        for marks in [*ending, *(arc.marks for arc in words.arcs[state])]:
            changes = ((mark.kind == "begin") - (mark.kind == "end") for mark in marks)
            deepest = max(deepest, *accumulate(changes, initial=depth))
    return deepest
