"""Word graphs that were built before, from the same rules and by the same code."""

import json
from collections.abc import Callable
from typing import Any

from dashvox.files.fingerprint import code_fingerprint
from dashvox.grammar.graphs.wordgraph import Ending, Mark, WordArc, WordGraph
from dashvox.grammar.imports import GrammarSet
from dashvox.grammar.jsgf.syntax import Range, Rule
from dashvox.language.words import Word
from dashvox_codegen import cache


def cached_graph(grammars: GrammarSet, work: Callable[[], WordGraph]) -> WordGraph:
    try:
        key = cache.digest(code_fingerprint(), _described(grammars))
    except RecursionError:  # rules may be nested to any depth
        return work()
    if stored := cache.load(key):
        return _graph(*json.loads(stored[0]))
    graph = work()
    parts = graph.arcs, list(graph.endings.items()), list(graph.origins.items()), graph.wake_start
    cache.store(key, [json.dumps(parts).encode()])
    return graph


def _described(grammars: GrammarSet) -> list[object]:
    """The rules, with those that lists fill, and which of them each reference means. A range's is in the package."""
    references = (
        reference for file in grammars.files for reference in file.references if not isinstance(reference, Range)
    )
    numbers: dict[Rule, int] = {}
    meant = [
        numbers.setdefault(rule, len(numbers)) for rule in (*grammars.intents(), *map(grammars.rule_of, references))
    ]
    return [meant, len(grammars.intents()), list(map(repr, numbers))]


def _graph(arcs: list[Any], endings: list[Any], origins: list[Any], wake_start: int) -> WordGraph:
    def marks(rows: list[Any]) -> tuple[Mark, ...]:
        return tuple(Mark(kind, name, tuple(value) if isinstance(value, list) else value) for kind, name, value in rows)

    return WordGraph(
        [[WordArc(marks(rows), Word(*word), cost, target) for rows, word, cost, target in leaving] for leaving in arcs],
        {state: Ending(marks(rows), cost) for state, (rows, cost) in endings},
        {Word(*word): place for word, place in origins},
        wake_start,
    )
