"""Walks a word graph as the decoder would."""

from dashvox.grammar.graphs.meaning import meaning_of


def paths(graph, longest):
    """(words, events, cost) of each way through the graph with up to `longest` words."""
    pending = [(0, (), (), 0.0)]
    while pending:
        state, words, events, cost = pending.pop()
        if state in graph.endings and words:
            yield words, events + graph.endings[state].marks, cost + graph.endings[state].cost
        if len(words) < longest:
            for marks, word, extra, target in graph.arcs[state]:
                pending.append((target, (*words, word.text), (*events, *marks, word.text), cost + extra))


def meanings(graph, longest=8):
    """Sentence -> (intent, slots)."""
    return {" ".join(words): meaning_of(events) for words, events, _ in paths(graph, longest)}
