"""Walks a word graph as the decoder would."""

from dashvox.reference.result import slot_text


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
    found = {}
    for words, events, _ in paths(graph, longest):
        marks = [event for event in events if not isinstance(event, str)]
        names = {mark.name for mark in marks if mark.kind == "begin" and mark.name}
        intent = next(mark.name for mark in marks if mark.kind == "intent")
        found[" ".join(words)] = intent, {name: text for name in names if (text := slot_text(name, events))}
    return found


def slots_of(graph, sentence, name):
    """The slot's text in each reading of one sentence."""
    ways = [(0, ())]
    for text in sentence.split():
        ways = [
            (arc.target, (*events, *arc.marks, text))
            for state, events in ways
            for arc in graph.arcs[state]
            if arc.word.text == text
        ]
    return {slot_text(name, events + graph.endings[state].marks) for state, events in ways if state in graph.endings}
