"""Makes a word graph small: no dead ends, shared prefixes, shared suffixes."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cache

from dashvox.grammar.graphs.wordgraph import Ending, Mark, WordArc, WordGraph

_JOINT = "\0"  # between the names of intents that share a mark
_GROWTH_LIMIT = 4  # sharing prefixes can make a graph exponentially larger; then it is left as it is


def simplify(graph: WordGraph) -> WordGraph:
    graph = _merge_equal_futures(_trim(graph))
    return _with_intents_apart(_merge_equal_futures(_settle_intents_early(_merge_equal_pasts(graph) or graph)))


def _joint_ending(options: Sequence[Ending]) -> Ending:
    """The cheapest. Other intents that have the same sentence join its mark, as one of them may be the enabled one."""
    best, *others = sorted(options, key=lambda ending: ending.cost)
    names = (own.marks[-1].name for own in (best, *others) if own.marks[:-1] == best.marks[:-1])
    return Ending((*best.marks[:-1], Mark("intent", _JOINT.join(dict.fromkeys(names)))), best.cost)


def _with_intents_apart(graph: WordGraph) -> WordGraph:
    @cache
    def apart(marks: tuple[Mark, ...]) -> tuple[Mark, ...]:
        return tuple(mark._replace(name=name) for mark in marks for name in mark.name.split(_JOINT))

    arcs = [[arc._replace(marks=apart(arc.marks)) for arc in leaving] for leaving in graph.arcs]
    endings = {state: ending._replace(marks=apart(ending.marks)) for state, ending in graph.endings.items()}
    return replace(graph, arcs=arcs, endings=endings)


def _intents_ahead(graph: WordGraph) -> list[set[Mark]]:
    """The intents that each state can still end in, up to two of them."""
    sources = defaultdict(set)
    for state, arcs in enumerate(graph.arcs):
        for arc in arcs:
            sources[arc.target].add(state)
    ahead: list[set[Mark]] = [set() for _ in graph.arcs]
    pending = [(state, ending.marks[-1]) for state, ending in graph.endings.items()]
    while pending:
        state, intent = pending.pop()
        if len(ahead[state]) < 2 and intent not in ahead[state]:
            ahead[state].add(intent)
            pending += [(source, intent) for source in sources[state]]
    return ahead


def _trim(graph: WordGraph) -> WordGraph:
    ahead = _intents_ahead(graph)
    return replace(graph, arcs=[[arc for arc in arcs if ahead[arc.target]] for arcs in graph.arcs])


def _merge_equal_pasts(graph: WordGraph) -> WordGraph | None:
    """The subset construction, with an arc's marks and cost as part of its symbol."""
    budget = _GROWTH_LIMIT * sum(map(len, graph.arcs)) + 10_000
    subsets: list[tuple[int, ...]] = [(0,)]
    numbers = {subsets[0]: 0}
    arcs: list[list[WordArc]] = []
    endings = {}
    for subset in subsets:  # the list grows while it is read
        if options := [graph.endings[state] for state in subset if state in graph.endings]:
            endings[len(arcs)] = _joint_ending(options)
        followers = defaultdict(set)
        for state in subset:
            budget -= len(graph.arcs[state])
            for marks, word, cost, target in graph.arcs[state]:
                followers[marks, word, cost].add(target)
        if budget < 0:
            return None
        arcs.append([])
        for symbol, targets in followers.items():
            following = tuple(sorted(targets))
            if following not in numbers:
                numbers[following] = len(subsets)
                subsets.append(following)
            arcs[-1].append(WordArc(*symbol, numbers[following]))
    return WordGraph(arcs, endings, graph.origins)


def _settle_intents_early(graph: WordGraph) -> WordGraph:
    """Move each intent from the ending to the word that decides it, so that intents can share what follows."""
    ahead = _intents_ahead(graph)
    arcs = [
        [
            arc._replace(marks=(*ahead[arc.target], *arc.marks))
            if len(ahead[arc.target]) == 1 and (len(ahead[state]) > 1 or state == 0)
            else arc
            for arc in leaving
        ]
        for state, leaving in enumerate(graph.arcs)
    ]
    endings = {
        state: Ending(ending.marks[:-1], ending.cost) if state and len(ahead[state]) == 1 else ending
        for state, ending in graph.endings.items()
    }
    return WordGraph(arcs, endings, graph.origins)


def _merge_equal_futures(graph: WordGraph) -> WordGraph:
    """Moore's partition refinement. States that cannot be reached are dropped."""
    symbols: dict[Hashable, int] = {}
    coded = [[(symbols.setdefault(arc[:3], len(symbols)), arc.target) for arc in arcs] for arcs in graph.arcs]
    classes = _number([graph.endings.get(state) for state in range(len(coded))])
    while True:
        futures = (frozenset((symbol, classes[target]) for symbol, target in arcs) for arcs in coded)
        finer = _number(list(zip(classes, futures, strict=True)))
        if finer == classes:
            break
        classes = finer
    kept, numbers = [0], {classes[0]: 0}
    for state in kept:  # the list grows while it is read
        for arc in graph.arcs[state]:
            if classes[arc.target] not in numbers:
                numbers[classes[arc.target]] = len(kept)
                kept.append(arc.target)
    arcs = [
        list(dict.fromkeys(WordArc(*arc[:3], numbers[classes[arc.target]]) for arc in graph.arcs[state]))
        for state in kept
    ]
    endings = {number: graph.endings[state] for number, state in enumerate(kept) if state in graph.endings}
    return WordGraph(arcs, endings, graph.origins)


def _number(keys: Sequence[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]
