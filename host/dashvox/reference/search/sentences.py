"""The sentences that tables hold, read back from their search graph."""

from collections import Counter
from functools import cache

from dashvox.grammar.graphs.wordgraph import Ending, Mark, WordArc, WordGraph
from dashvox.grammar.loader import Grammar
from dashvox.language.phones import ENGLISH
from dashvox.language.words import Word
from dashvox.reference.search.graph import graph_of
from dashvox.reference.search.labels import marks_of, role_of, string_at
from dashvox_codegen.schema import NO_ENDING, Tables


def with_language(graph: WordGraph) -> Grammar:
    """The one that is spoken at most places."""
    languages = Counter(language for arcs in graph.arcs for language in sorted({arc.word.language for arc in arcs}))
    return Grammar(graph, max(languages, key=languages.__getitem__, default=ENGLISH))


def word_graph(tables: Tables) -> WordGraph:
    """Each pause is a state, and a word leads from pause to pause. An empty reserved slot is a dead end."""
    _, labels, first_arcs, targets, costs, is_boundary, *_ = (array.tolist() for array in graph_of(tables))

    @cache
    def marks(label: int) -> tuple[Mark, ...]:
        return tuple(marks_of(tables, label))

    def word(label: int) -> Word:
        language = tables.label_languages[role_of(tables, label)]
        return Word(string_at(tables, tables.label_words[label]), string_at(tables, language))

    def onward(node: int, cost: int) -> list[tuple[int, int]]:
        return [(targets[arc], cost + costs[arc]) for arc in range(first_arcs[node], first_arcs[node + 1])]

    def arcs_from(pause: int) -> list[WordArc]:
        found, seen = dict[tuple[int, int], int](), set[tuple[int, int]]()
        pending = [(node, labels[node], cost) for node, cost in onward(pause, 0)]
        while pending:
            node, label, cost = pending.pop()
            for target, total in onward(node, cost):
                if target < tables.pause_nodes:
                    found[label, target] = min(total, found.get((label, target), total))
                elif not is_boundary[target] and (key := (target, label or labels[target])) not in seen:
                    seen.add(key)
                    pending.append((*key, total))
        return [WordArc(marks(label), word(label), cost / 8, to) for (label, to), cost in sorted(found.items())]

    ends = enumerate(zip(tables.ending_labels.tolist(), tables.ending_costs_q3.tolist(), strict=True))
    endings = {pause: Ending(marks(label), cost / 8) for pause, (label, cost) in ends if cost != NO_ENDING}
    return WordGraph([arcs_from(pause) for pause in range(tables.pause_nodes)], endings, {}, tables.wake_start)
