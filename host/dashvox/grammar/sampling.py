"""Sentences drawn from a grammar."""

import math
import random
from collections import defaultdict
from collections.abc import Iterator
from itertools import cycle, islice, repeat

from dashvox.grammar.graphs.wordgraph import Ending, WordArc, WordGraph, is_placeholder
from dashvox.grammar.loader import Grammar
from dashvox.grammar.matching import Matcher
from dashvox.language.lexicon import Entries

_LONG_SENTENCE = 14  # from this many words on, a sentence takes the shortest way to its end
_TRIES = 20  # for each sentence, to find one that is new
_DECIDED = None

_Place = tuple[int, str | None]  # a state, and the intent that has yet to be settled


def sample_sentences(grammar: Grammar, count: int, seed: int = 0, lexicon: Entries | None = None) -> list[str]:
    """Different sentences as they are said, of each intent in turn. A small grammar may give fewer than `count`."""
    walker, matcher = _Walker(grammar.words, random.Random(seed)), Matcher(grammar, lexicon)
    sentences: dict[str, None] = {}
    for intent in islice(cycle(walker.intents), count * _TRIES):
        if len(sentences) < count and (arcs := list(walker.walk(intent))):
            sentences[" ".join(matcher.said(arc.word) for arc in arcs)] = None
    return list(sentences)


def sample_paths(grammar: Grammar, seed: int = 0) -> dict[str, Iterator[list[WordArc]]]:
    """For each intent, an endless draw of its sentences as arcs, with repeats. One may have no words."""
    walker = _Walker(grammar.words, random.Random(seed))
    return {intent: map(list, map(walker.walk, repeat(intent))) for intent in walker.intents}


class _Walker:
    def __init__(self, graph: WordGraph, chance: random.Random) -> None:
        self._graph, self._chance = graph, chance
        # Arcs that lead alike count as one, so that a long list does not crowd out the words beside it.
        self._groups: list[dict[tuple[int, str | None], list[WordArc]]] = [defaultdict(list) for _ in graph.arcs]
        self._sources: dict[int, list[tuple[int, str | None]]] = defaultdict(list)
        for state, arcs in enumerate(graph.arcs):
            for arc in filter(lambda arc: not is_placeholder(arc.word.text), arcs):
                self._groups[state][arc.target, _intent(arc)].append(arc)
            for target, intent in self._groups[state]:
                self._sources[target].append((state, intent))
        named = [*(intent for groups in self._groups for _, intent in groups), *map(_intent, graph.endings.values())]
        self._distances = self._measure()
        self.intents = sorted({intent for intent in named if intent and (0, intent) in self._distances})

    def _measure(self) -> dict[_Place, int]:
        """The fewest words to an end."""
        distances: dict[_Place, int] = {}
        for state, ending in self._graph.endings.items():
            distances |= {(state, _DECIDED): 0, (state, _intent(ending)): 0}
        order = list(distances)
        for place in order:  # the list grows while it is read
            target, wanted = place
            for state, intent in self._sources[target]:
                before = [(state, _DECIDED), (state, intent)] if not wanted else [] if intent else [(state, wanted)]
                for fresh in (earlier for earlier in before if earlier not in distances):
                    distances[fresh] = distances[place] + 1
                    order.append(fresh)
        return distances

    def _after(self, target: int, named: str | None, wanted: str | None) -> _Place | None:
        place = target, _DECIDED if named else wanted
        return place if place in self._distances and not (named and wanted and named != wanted) else None

    def walk(self, intent: str) -> Iterator[WordArc]:
        place: _Place = 0, intent
        for length in range(len(self._distances) + _LONG_SENTENCE):
            (state, wanted), left = place, self._distances[place]
            onward = [
                (after, arcs) for key, arcs in self._groups[state].items() if (after := self._after(*key, wanted))
            ]
            if length >= _LONG_SENTENCE:
                onward = [(after, arcs) for after, arcs in onward if self._distances[after] < left]
            weights = [max(map(_likelihood, arcs)) for _, arcs in onward]
            ending = _likelihood(self._graph.endings[state]) if not left and (length or not onward) else 0.0
            if self._chance.random() * (ending + max(weights, default=0.0) * min(len(weights), 2)) <= ending:
                return
            ((place, arcs),) = self._chance.choices(onward, weights)
            yield self._chance.choices(arcs, list(map(_likelihood, arcs)))[0]


def _intent(step: WordArc | Ending) -> str | None:
    return next((mark.name for mark in step.marks if mark.kind == "intent"), None)


def _likelihood(step: WordArc | Ending) -> float:
    return math.exp(-min(step.cost, 100.0))
